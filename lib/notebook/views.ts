// How each kind of result is shown. To show a new kind, add a line to VIEWS.
import type { AdviceResult } from "../advice/result.js";
import { actionTable, adviceText } from "../advice/text.js";
import { listed } from "../base/text.js";
import type { CaptureResult } from "../engines/capture.js";
import type { SqlResult } from "../engines/sql/sql.js";
import type { Figure } from "../figures/figure.js";
import * as figures from "../figures/index.js";
import type { MixResult } from "../models/mix.js";
import type { SizingResult } from "../models/sizing.js";
import { checkFindings } from "../report/anomaly-findings.js";
import type { ReportResult } from "../report/page.js";
import { popularitySentences } from "../report/popularity-findings.js";
import { placementFindings, policyFindings, sizingFindings } from "../report/size-findings.js";
import { jaccardFindings, timescaleFindings } from "../report/timing-findings.js";
import type { CooperationResult } from "../simulate/cooperation/cooperate.js";
import type { NetworkResult } from "../simulate/network/network.js";
import type { PlacementResult } from "../simulate/placements.js";
import type { RuleSteps, ServerOutcomes, ServerResult } from "../simulate/servers/simulate.js";
import type { SimulationResult } from "../simulate/simulate.js";
import type { CountsFit } from "../stats/fitting/fit.js";
import type { HillResult } from "../stats/tests/hill.js";
import { comparisonNumbers, comparisonSentences } from "../tables/compare.js";
import { firstRequests, labelsSentence } from "../tables/explore.js";
import * as tables from "../tables/index.js";
import { describeIntervals } from "../tables/savings-intervals.js";
import { fieldTables, tableOf, tableWithColumns, type Table } from "../tables/table.js";
import type { InputAccount } from "../trace/account.js";
import type { Trace } from "../trace/trace.js";
import type { CheckResult } from "../workload/anomalies/check.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import type { Comparison } from "../workload/compare.js";
import { describeTrace, type TraceDescription } from "../workload/describe.js";
import type { JaccardResult } from "../workload/jaccard.js";
import type { ObjectSizesResult } from "../workload/object-sizes.js";
import type { IdealPlacementResult } from "../workload/placements.js";
import type { PopularityByWindowResult } from "../workload/popularity.js";
import type { TimescaleResult } from "../workload/timescale.js";
import type { ObjectsResult, TotalsResult } from "../workload/totals.js";
import type { OneTimersResult } from "../workload/views/one-timers.js";
import type { PopularityByAgeResult } from "../workload/views/popularity-by-age.js";
import type { ReuseTimesResult } from "../workload/views/reuse-times.js";
import type { TrafficResult } from "../workload/views/traffic.js";
import type { WorkingSetResult } from "../workload/working-set.js";
import type { Measurements } from "./study/measure.js";

/** A table, or a few sentences. Whatever is falsy is left out, so that a part can depend on a condition. */
type Part = Table | string | false | undefined;

/** How one kind of result is shown. */
export interface View<R = object> {
  /** Fields that no other kind has all of. Results are plain data, and are known by their shape even after JSON. */
  keys: readonly (keyof R & string)[];
  parts(result: R): Part[];
  /** The usual figure, if this result has enough to draw one. */
  figure?(result: R): Figure | false | undefined;
  /** The rows for a DataFrame or a CSV file. Default: the first table of `parts`. */
  data?(result: R): Table;
}

const view = <R>(plan: View<R>): View => plan as unknown as View;

function cacheabilityParts(result: CacheabilityResult): Part[] {
  const { groups, topObjects, achieved, intervals } = result;
  return [
    groups ? tables.groups(result) : tables.cacheability(result),
    !groups && intervals && describeIntervals(intervals),
    topObjects && tables.topObjects(result),
    !groups && Boolean(achieved?.repeatedMisses.length) && tables.repeatedMisses(result),
  ];
}

function simulationFigure(result: SimulationResult): Figure | false {
  const runs = result.results.filter(({ capacity }) => capacity > 0);
  if (new Set(runs.map(({ unit }) => unit)).size !== 1) return false;
  if (new Set(runs.map(({ capacity }) => capacity)).size > 1) return figures.hitCurve(result);
  return result.ceiling.windows ? figures.hitsByWindow(result) : runs.length > 1 && figures.policies(result);
}

const hasLaws = (fit: CountsFit): boolean => fit.best !== "powerlaw";

const VIEWS: View[] = [
  view<Trace>({
    keys: ["object", "names", "length", "input"],
    parts: (trace) => [
      tables.description(describeTrace(trace)),
      trace.length > 0 && firstRequests(trace),
      labelsSentence(trace),
    ],
  }),
  view<InputAccount>({
    keys: ["lines", "reasons", "files"],
    parts: (input) => [tables.lines(input), input.skipped > 0 && tables.skippedLines(input)],
  }),
  view<TraceDescription>({ keys: ["objectsBySize", "shares"], parts: (result) => [tables.description(result)] }),
  view<SqlResult>({
    keys: ["query", "columns", "rows"],
    parts: ({ columns, rows }) => [tableWithColumns(columns, rows)],
  }),
  view<ObjectsResult>({
    keys: ["objects", "sort", "rows"],
    parts: (result) => [tables.objects(result)],
    figure: (result) => result.rows.length > 1 && figures.objects(result),
  }),
  view<TotalsResult>({
    keys: ["groups", "sort", "rows"],
    parts: (result) => [tables.totals(result)],
    figure: (result) => result.rows.length > 1 && figures.totals(result),
  }),
  view<ReuseTimesResult>({
    keys: ["repeats", "medianSeconds"],
    parts: (result) => [tables.reuseTimes(result)],
    figure: (result) => result.rows.length > 1 && figures.reuseTimes(result),
  }),
  view<OneTimersResult>({
    keys: ["oneTimerShare", "rows"],
    parts: (result) => [tables.oneTimers(result)],
    figure: (result) => result.rows.length > 1 && figures.oneTimers(result),
  }),
  view<PopularityByAgeResult>({
    keys: ["newObjects", "rows"],
    parts: (result) => [tables.popularityByAge(result)],
    figure: (result) => result.rows.length > 1 && figures.popularityByAge(result),
  }),
  view<TrafficResult>({
    keys: ["window", "tz", "rows"],
    parts: (result) => [tables.traffic(result)],
    figure: (result) => result.rows.length > 1 && figures.traffic(result),
  }),
  view<Comparison>({
    keys: ["before", "after", "changed"],
    parts: (result) => [
      comparisonSentences(result),
      tables.comparison(result),
      tables.changes(result, { top: true }),
      result.changed.length > 0 && tables.changes(result),
    ],
    figure: figures.comparison,
    data: comparisonNumbers,
  }),
  view<CacheabilityResult>({
    keys: ["summary", "windows", "identity"],
    parts: cacheabilityParts,
    figure: (result) =>
      result.groups?.length ? figures.groups(result) : result.windows.length > 1 && figures.cacheability(result),
    data: tables.cacheability,
  }),
  view<AdviceResult>({ keys: ["misses", "actions", "reachable"], parts: adviceText, data: actionTable }),
  view<CheckResult>({ keys: ["anomalies", "unchecked"], parts: checkFindings, data: tables.anomalies }),
  view<TimescaleResult>({
    keys: ["spanHours", "cutoffHours"],
    parts: (result) => [tables.timescale(result), ...timescaleFindings(result)],
    figure: (result) => figures.timescale(result),
  }),
  view<JaccardResult>({
    keys: ["lags", "windowSeconds"],
    parts: (result) => [tables.jaccard(result), ...jaccardFindings(result)],
    figure: figures.jaccard,
  }),
  view<ObjectSizesResult>({
    keys: ["whole", "ranged"],
    parts: (result) => [tables.objectSizes(result)],
    figure: figures.objectSizes,
  }),
  view<WorkingSetResult>({ keys: ["meanObjects", "windows"], parts: (result) => [tables.workingSet(result)] }),
  view<CountsFit>({
    keys: ["best", "observed"],
    parts: (fit) => [
      hasLaws(fit) && tables.popularity(fit),
      tables.estimates(fit),
      popularitySentences(fit).join("\n"),
    ],
    figure: (fit) => hasLaws(fit) && figures.popularity(fit),
  }),
  view<HillResult>({
    keys: ["estimate", "points"],
    parts: ({ points }) => [tableOf(points, "Hill's estimates")],
    figure: (result) => figures.hill({ sample: result }),
  }),
  // A server's result is also a simulation's, so it stands before that.
  view<ServerResult>({
    keys: ["like", "results", "assumptions"],
    parts: (result) => [
      tables.servers(result),
      result.results.length === 1 && tables.outcomes(result.results[0]),
      result.assumptions.join("\n"),
    ],
    figure: simulationFigure,
  }),
  view<ServerOutcomes>({
    keys: ["run", "outcomes"],
    parts: ({ run, assumptions }) => [tables.outcomes(run), assumptions.join("\n")],
  }),
  view<RuleSteps>({
    keys: ["like", "steps"],
    parts: (result) => [tables.ruleSteps(result)],
    figure: figures.ruleSteps,
  }),
  view<SimulationResult>({
    keys: ["ceiling", "results"],
    parts: (result) => [
      tables.simulation(result),
      !("largestObjectBytes" in result) && policyFindings(result).join("\n"),
    ],
    figure: simulationFigure,
  }),
  view<SizingResult>({
    keys: ["target", "predictions"],
    parts: (result) => [sizingFindings(result).join("\n"), tables.sizing(result)],
  }),
  view<PlacementResult>({ keys: ["ceiling", "shared", "clients"], parts: (result) => [tables.placements(result)] }),
  view<IdealPlacementResult>({
    keys: ["shared", "clients", "upper"],
    parts: (result) => [tables.idealPlacements(result), ...placementFindings(result)],
    figure: (result) => result.shared.windows.length > 1 && figures.placements(result),
  }),
  view<MixResult>({ keys: ["types", "layer1Bytes"], parts: (result) => [tables.mix(result)] }),
  view<CooperationResult>({ keys: ["sites", "icpBytes"], parts: (result) => [tables.cooperation(result)] }),
  view<NetworkResult>({
    keys: ["nodes", "links", "mode"],
    parts: (result) => [tables.network(result), tables.links(result)],
  }),
  view<CaptureResult>({ keys: ["out", "files", "traffic"], parts: (result) => [tables.capture(result)] }),
  view<ReportResult>({
    keys: ["out", "findings"],
    parts: ({ scope, findings, out }) => [[scope, ...findings, `The report is ${out}.`].join("\n")],
  }),
  view<Measurements>({
    keys: ["name", "kind", "description"],
    parts: (result) => [
      tables.description(result.description),
      `Each of its fields can be shown: ${listed(Object.keys(result).filter((key) => !["name", "kind", "warnings"].includes(key)))}.`,
    ],
  }),
  // Other results have these fields too, and more, so this one stays last.
  view<PopularityByWindowResult>({
    keys: ["window", "tz", "windows"],
    parts: (result) => [tables.popularityByWindow(result)],
    figure: (result) => result.window !== "all" && figures.popularityByWindow(result),
  }),
];

/** For any other object: its plain fields in one table, and each of its lists of rows in another. */
const FIELD_BY_FIELD: View = { keys: [], parts: fieldTables };

/** The view of a known kind of result. */
export function knownView(value: object): View | undefined {
  return VIEWS.find(({ keys }) => keys.every((key) => key in value));
}

export function viewOf(value: object): View {
  return knownView(value) ?? FIELD_BY_FIELD;
}

/** The rows that stand for a result in a DataFrame or a CSV file. */
export function dataOf(value: object): Table | undefined {
  const { data, parts } = viewOf(value);
  return data?.(value) ?? parts(value).find((part) => typeof part === "object");
}
