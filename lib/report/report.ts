import { ADVISE_OPTIONS, type AdviseOptions } from "../advice/advise.js";
import { knownOptions } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { counted, formatBytes } from "../base/text.js";
import { checkOutput } from "../writers/file.js";
import type { SimulationResult } from "../simulate/simulate.js";
import { isSynthetic } from "../trace/account.js";
import { formatTime } from "../trace/time.js";
import type { Trace } from "../trace/trace.js";
import { cacheability, type CacheabilityOptions } from "../workload/cacheability.js";
import { coveredHours } from "../workload/covered.js";
import { describeTrace } from "../workload/describe.js";
import { SEVERAL_DAYS_HOURS } from "../workload/typical-day.js";
import { actionsSection } from "./actions.js";
import { adviceFor, adviceOptionsIn } from "./advice.js";
import { breakdown } from "./breakdown.js";
import { dashboardSection } from "./dashboard/section.js";
import { inputDoubts } from "./doubts.js";
import { identitySection } from "./identity.js";
import { inputSection } from "./input.js";
import { missesSection } from "./misses.js";
import { overviewOf } from "./overview.js";
import { writePage, type ReportResult } from "./page.js";
import { placementSection } from "./placement.js";
import { popularitySection } from "./popularity.js";
import { savings } from "./savings.js";
import { leftOut, type Section, type SectionContent, type Subject } from "./section.js";
import { exactCurve, sizingSection } from "./sizing.js";
import { catalogSection, timescaleSection } from "./timing.js";

const SECTIONS: readonly Section[] = [
  missesSection,
  dashboardSection,
  breakdown,
  sizingSection,
  actionsSection,
  savings,
  timescaleSection,
  catalogSection,
  popularitySection,
  placementSection,
  identitySection,
  inputSection,
];
const TOP_OBJECTS = 10;

/** What `writeReport` takes. The cache and prices are described as for `advise`. */
export interface ReportOptions extends Pick<CacheabilityOptions, "identity" | "tz">, AdviseOptions {
  /** Default `report.html`. */
  out?: string;
  /** A duration, or `all`. Default `1d` for two days of requests or more, `1h` for three hours or more, else `all`. */
  window?: string;
  /** The seed of the bootstraps. Default 1. */
  seed?: number;
}

function subjectOf(trace: Trace, { window, identity, tz, seed }: ReportOptions): Subject {
  const description = describeTrace(trace);
  const hours = coveredHours(trace, "trim");
  window ??= hours >= SEVERAL_DAYS_HOURS ? "1d" : hours >= 3 ? "1h" : "all";
  const stats = cacheability(trace, { window, identity, tz, top: trace.bytes ? TOP_OBJECTS : 0 });
  const objectIdentity = (identity ?? "id") === "id" ? "id" : "size";
  let curve: SimulationResult | undefined;
  return {
    trace,
    description,
    hours,
    seed,
    objectIdentity,
    stats,
    whole: stats.windows.length > 1 ? cacheability(trace, { window: "all", identity, tz }) : stats,
    lruCurve: () => (curve ??= exactCurve(trace, objectIdentity)),
  };
}

function scopeOf({
  description: { requests, objects, clients, bytes, firstTime, lastTime, input },
  stats: { tz },
}: Subject): string {
  const parts = [
    `${counted(requests, isSynthetic(input) ? "synthetic request" : "request")} for ${counted(objects, "object")}`,
    clients === null ? "" : ` from ${counted(clients, "client")}`,
    bytes === null ? "" : `, ${formatBytes(bytes)} in all`,
    firstTime === null || lastTime === null
      ? ""
      : `, from ${formatTime(firstTime, tz)} to ${formatTime(lastTime, tz)} ${tz}`,
  ];
  return `${parts.join("")}.`;
}

/** A section that the input defeats is left out with the reason; the others still stand. */
function contentOf(section: Section, subject: Subject): SectionContent | undefined {
  try {
    return section.write(subject);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return leftOut(`${section.label}: ${error.message}`);
  }
}

/**
 * Analyses a trace and writes one HTML file that needs no network: what casts doubt on the numbers, what the cache
 * gets and could get, and what to change; then the evidence, and an account of the input's lines.
 *
 * @example (await writeReport(trace, { out: "report.html" })).findings
 */
export async function writeReport(trace: Trace, options: ReportOptions = {}): Promise<ReportResult> {
  knownOptions("writeReport", options, ["out", "window", "identity", "tz", "seed", ...ADVISE_OPTIONS]);
  const { out = "report.html" } = options;
  const { input } = trace;
  await checkOutput(
    out,
    input.files.map(({ file }) => file),
  );
  if (trace.length === 0) throw new InputError("A report needs requests, and this trace has none.");

  const measured = subjectOf(trace, options);
  const { advice, lacks } = adviceFor(trace, adviceOptionsIn(options));
  const subject = { ...measured, advice };
  const task = startTask("Analysing");
  const sections = SECTIONS.flatMap((section, index) => {
    task.update(index / SECTIONS.length, section.title);
    const content = contentOf(section, subject);
    return content ? [{ ...section, ...content }] : [];
  });
  task.finish();

  return writePage(out, {
    input,
    scope: scopeOf(subject),
    warnings: [...inputDoubts(input), ...subject.stats.warnings, ...(advice?.warnings ?? [])],
    overview: overviewOf(subject, lacks),
    sections,
  });
}
