import { availableParallelism } from "node:os";
import { ADVISE_OPTIONS, type AdviseOptions } from "../advice/advise.js";
import { knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import type { Trace } from "../trace/trace.js";
import type { CacheabilityOptions } from "../workload/cacheability.js";
import type { HeldLog } from "../workload/object-sample/held-log.js";
import type { ObjectSample } from "../workload/object-sample/sample.js";
import { anomalyWarningsOfSample } from "../workload/object-sample/scaling.js";
import { checkOutput } from "../writers/file.js";
import { adviceFor, adviceOptionsIn } from "./advice.js";
import { inputDoubts } from "./doubts.js";
import { overviewOf, sampleNoteOf } from "./overview.js";
import { composePage, savePage, type ComposedReport, type ReportResult } from "./page.js";
import type { Section } from "./section.js";
import { INDEPENDENT, SECTIONS, writeSection } from "./sections.js";
import { SideBySide } from "./side-by-side.js";
import { factsOf, sampleFor, sampledShare, scopeOf, subjectOf, type Facts, type Subject } from "./subject.js";

/** What `writeReport` takes. The cache and prices are described as for `advise`. */
export interface ReportOptions extends Pick<CacheabilityOptions, "identity" | "tz">, AdviseOptions {
  /** Default `report.html`. */
  out?: string;
  /** A duration, or `all`. Default `1d` for two days of requests or more, `1h` for three hours or more, else `all`. */
  window?: string;
  /** The seed of the bootstraps. Default 1. */
  seed?: number;
}

/** How the work is done. Only `share` changes what the report says. */
export interface ReportMeans {
  threads?: number;
  leastRequestsForThreads?: number;
  /** The share of a whole trace to sample. Default: by its size. */
  share?: number;
  /** Is called between the steps, when the memory of the last one can be freed. */
  tidy?(): void;
}

function reportWarnings({ trace, stats, totals, sample, advice, objectIdentity }: Subject): string[] {
  const anomalies = totals && sample ? anomalyWarningsOfSample(sample, objectIdentity) : [];
  return [...inputDoubts(trace.input), ...stats.warnings, ...anomalies, ...(advice?.warnings ?? [])];
}

/** A sample of a trace that is held is given up if the first screen's hit ratios have a larger standard error. */
const MOST_ERROR = 0.02;

function advised(facts: Facts, options: ReportOptions, sample?: ObjectSample): { subject: Subject; lacks: string[] } {
  const { advice, lacks } = adviceFor(facts.trace, adviceOptionsIn(options), sample);
  const subject = subjectOf(facts, { sample, advice });
  const isTooRough = !facts.totals && (sampleNoteOf(subject)?.hitRatioError ?? 0) > MOST_ERROR;
  return isTooRough ? advised(facts, options) : { subject, lacks };
}

/** Analyses a log, and makes the page. */
export async function composeReport(
  log: HeldLog,
  options: ReportOptions,
  means: ReportMeans = {},
): Promise<ComposedReport> {
  const { threads = availableParallelism(), leastRequestsForThreads, tidy } = means;
  if (log.trace.length === 0) throw new InputError("A report needs requests, and this trace has none.");
  const facts = factsOf(log, options);
  const { share = sampledShare(facts) } = means;
  const hasEstimates = log.sample !== undefined || share < 1;
  const others = new SideBySide(facts, hasEstimates, threads, leastRequestsForThreads);
  tidy?.();
  const task = startTask("Analysing");
  try {
    const { subject, lacks } = advised(facts, options, log.sample ?? (share < 1 ? sampleFor(facts, share) : undefined));
    let done = 0;
    const write = (section: Section): ReturnType<typeof writeSection> => {
      tidy?.();
      task.update(done++ / SECTIONS.length, section.title);
      return writeSection(section, subject, hasEstimates);
    };
    const own = SECTIONS.filter((section) => !INDEPENDENT.includes(section)).map(
      (section) => [section, write(section)] as const,
    );
    const written = new Map([...own, ...(await others.finish(write))]);
    const sections = SECTIONS.flatMap(
      (section) => (written.has(section) ? written.get(section) : write(section)) ?? [],
    );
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
 * requests and 50,000 objects, advice, sizes and policies are estimated from a sample of the objects, and the result has a `sample`.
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
