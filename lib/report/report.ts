import { availableParallelism } from "node:os";
import { ADVISE_OPTIONS, type AdviseOptions } from "../advice/advise.js";
import { knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import type { Trace } from "../trace/trace.js";
import type { CacheabilityOptions } from "../workload/cacheability.js";
import type { HeldLog } from "../workload/object-sample/held-log.js";
import { anomalyWarningsOfSample } from "../workload/object-sample/scaling.js";
import { checkOutput } from "../writers/file.js";
import { adviceFor, adviceOptionsIn } from "./advice.js";
import { inputDoubts } from "./doubts.js";
import { overviewOf, sampleNoteOf } from "./overview.js";
import { composePage, savePage, type ComposedReport, type ReportResult } from "./page.js";
import type { Section } from "./section.js";
import { INDEPENDENT, SECTIONS, writeSection } from "./sections.js";
import { SideBySide } from "./side-by-side.js";
import { MOST_UNSAMPLED, factsOf, sampleFor, scopeOf, subjectOf, type Subject } from "./subject.js";

/** What `writeReport` takes. The cache and prices are described as for `advise`. */
export interface ReportOptions extends Pick<CacheabilityOptions, "identity" | "tz">, AdviseOptions {
  /** Default `report.html`. */
  out?: string;
  /** A duration, or `all`. Default `1d` for two days of requests or more, `1h` for three hours or more, else `all`. */
  window?: string;
  /** The seed of the bootstraps. Default 1. */
  seed?: number;
}

/** How the work is done. Only `sampledRequests` changes what the report says. */
export interface ReportMeans {
  threads?: number;
  leastRequestsForThreads?: number;
  /** Sample down to about so many requests, however short the log. */
  sampledRequests?: number;
  /** Is called between the steps, when the memory of the last one can be freed. */
  tidy?(): void;
}

function reportWarnings({ trace, stats, totals, sample, advice, objectIdentity }: Subject): string[] {
  const anomalies = totals && sample ? anomalyWarningsOfSample(sample, objectIdentity) : [];
  return [...inputDoubts(trace.input), ...stats.warnings, ...anomalies, ...(advice?.warnings ?? [])];
}

/** Analyses a log, and makes the page. */
export async function composeReport(log: HeldLog, options: ReportOptions, means: ReportMeans = {}): Promise<ComposedReport> {
  const { threads = availableParallelism(), leastRequestsForThreads, sampledRequests, tidy } = means;
  if (log.trace.length === 0) throw new InputError("A report needs requests, and this trace has none.");
  const facts = factsOf(log, options);
  const hasEstimates = log.sample !== undefined || log.trace.length > (sampledRequests ?? MOST_UNSAMPLED);
  const others = new SideBySide(facts, hasEstimates, threads, leastRequestsForThreads);
  tidy?.();
  const task = startTask("Analysing");
  try {
    const sample = log.sample ?? (hasEstimates ? sampleFor(facts, sampledRequests) : undefined);
    const { advice, lacks } = adviceFor(log.trace, adviceOptionsIn(options), sample);
    const subject = subjectOf(facts, { sample, advice });
    let done = 0;
    const write = (section: Section): ReturnType<typeof writeSection> => {
      tidy?.();
      task.update(done++ / SECTIONS.length, section.title);
      return writeSection(section, subject, hasEstimates);
    };
    const own = SECTIONS.filter((section) => !INDEPENDENT.includes(section)).map((section) => [section, write(section)] as const);
    const written = new Map([...own, ...(await others.finish(write))]);
    const sections = SECTIONS.flatMap((section) => (written.has(section) ? written.get(section) : write(section)) ?? []);
    const overview = overviewOf(subject, lacks);
    tidy?.();
    const about = { input: log.trace.input, scope: scopeOf(facts), sample: sampleNoteOf(subject) };
    return composePage({ ...about, warnings: reportWarnings(subject), overview, sections });
  } finally {
    task.finish();
    await others.stop();
  }
}

/**
 * Analyses a trace and writes one HTML file that needs no network: what casts doubt on the numbers, what the cache
 * gets and could get, and what to change; then the evidence, and an account of the input's lines. Above a million
 * requests, advice, sizes and policies are estimated from a sample of the objects, and the result has a `sample`.
 *
 * @example (await writeReport(trace, { out: "report.html" })).findings
 */
export async function writeReport(trace: Trace, options: ReportOptions = {}): Promise<ReportResult> {
  knownOptions("writeReport", options, ["out", "window", "identity", "tz", "seed", ...ADVISE_OPTIONS]);
  const { out = "report.html" } = options;
  await checkOutput(
    out,
    trace.input.files.map(({ file }) => file),
  );
  return savePage(out, await composeReport({ trace }, options));
}
