import "./runtime.js";

export { InputError } from "./base/errors.js";
export { formatBytes, formatPercent } from "./base/text.js";

export { capture, type CaptureOptions, type CaptureResult } from "./engines/capture.js";
export {
  cacheabilityOfFiles,
  popularityOfFiles,
  type FileCacheabilityOptions,
  type FileCacheabilityResult,
} from "./engines/files.js";
export { readTrace } from "./engines/read-trace.js";
export { readCounts, type Counts } from "./settings/counts.js";
export type { ColumnChoices } from "./reading/fields/roles.js";
export type { ReadOptions } from "./reading/options.js";
export { writeTrace, type WriteOptions, type WriteResult } from "./writers/write-trace.js";
export { dataset, datasetPath } from "./settings/recipes.js";
export type { FileAccount, InputAccount, LineReason, Result } from "./trace/account.js";
export { collapseRepeats } from "./trace/collapse.js";
export { filterTrace, type FilterOptions } from "./trace/filter.js";
export type { By, Label, LabelledRequest } from "./trace/labels/labels.js";
export type { LabelFilter, Where } from "./trace/labels/where.js";
export { requestAt, traceFromRows, type RequestRow } from "./trace/requests.js";
export type { TimeRange } from "./trace/time.js";
export type { Names, Trace } from "./trace/trace.js";

export type { AccessOptions } from "./synth/access.js";
export type { IndependentOptions } from "./synth/independent.js";
export * as synth from "./synth/index.js";
export type { P2pOptions } from "./synth/p2p.js";
export type { SiteOptions } from "./synth/site.js";
export type { WebOptions } from "./synth/web.js";
export type { RenewingOptions } from "./synth/renewing.js";
export type { ShotNoiseOptions } from "./synth/shot-noise.js";

export {
  cacheability,
  type CacheabilityOptions,
  type CacheabilityResult,
  type GroupStats,
} from "./workload/cacheability.js";
export {
  compare,
  comparePeriods,
  type CompareOptions,
  type ComparePeriodsOptions,
  type Comparison,
} from "./workload/compare.js";
export {
  objects,
  totals,
  type ObjectsOptions,
  type ObjectsResult,
  type TotalsOptions,
  type TotalsResult,
} from "./workload/totals.js";
export { oneTimers, type OneTimersOptions, type OneTimersResult } from "./workload/views/one-timers.js";
export {
  popularityByAge,
  type PopularityByAgeOptions,
  type PopularityByAgeResult,
} from "./workload/views/popularity-by-age.js";
export { reuseTimes, type ReuseTimesResult } from "./workload/views/reuse-times.js";
export { traffic, type TrafficOptions, type TrafficResult } from "./workload/views/traffic.js";
export { sql, type SqlOptions, type SqlResult } from "./engines/sql/sql.js";
export type { SqlParameters, SqlValue } from "./engines/sql/values.js";
export type { Anomaly, AnomalyKind } from "./workload/anomalies/anomaly.js";
export { checkTrace, type CheckOptions, type CheckResult } from "./workload/anomalies/check.js";
export { estimateUnsampled, type UnsampledEstimate, type UnsampledOptions } from "./workload/sampled.js";
export { describeTrace, type TraceDescription } from "./workload/describe.js";
export type { Identity } from "./workload/identity.js";
export { jaccard, jaccardCoefficient, type JaccardOptions, type JaccardResult } from "./workload/jaccard.js";
export { objectSizes, type ObjectSizesResult } from "./workload/object-sizes.js";
export { timescale, type RatioTimescale, type TimescaleOptions, type TimescaleResult } from "./workload/timescale.js";
export type { TopObject } from "./workload/top-objects.js";
export type { Summary, WindowStats } from "./workload/window-stats.js";
export { workingSet, type WorkingSetOptions, type WorkingSetResult } from "./workload/working-set.js";

export { chiSquareTest, type ChiSquareOptions, type ChiSquareResult } from "./stats/tests/chi-square.js";
export type { MandelbrotFit, TrimodalFit, WeibullFit, ZipfFit } from "./stats/fitting/fit-result.js";
export { fitCounts, type CountsFit, type FitOptions } from "./stats/fitting/fit.js";
export type { Sampling, SamplingUnit } from "./stats/sampling.js";
export type { Unseen } from "./stats/fitting/unseen.js";
export type { Comparison as TailComparison } from "./stats/tests/power-law-rivals.js";
export type { RatioIntervals, SavingsIntervals } from "./workload/sampling/savings-intervals.js";
export type { UnitChoice } from "./workload/sampling/units.js";
export { popularitySentences } from "./report/popularity-findings.js";
export { hill, hillTest, type HillResult, type HillTestOptions, type TailTest } from "./stats/tests/hill.js";
export type { Law } from "./stats/laws/law.js";
export * as laws from "./stats/laws/laws.js";
export { fitPowerLaw, type PowerLawFit, type PowerLawOptions } from "./stats/fitting/power-law.js";
export {
  popularity,
  popularityByWindow,
  requestCounts,
  type PopularityByWindowOptions,
  type PopularityByWindowResult,
  type PopularityOptions,
  type PopularityResult,
} from "./workload/popularity.js";

export { readMix } from "./settings/settings.js";
export * as models from "./models/index.js";
export { mix, type ContentType, type MixOptions, type MixResult } from "./models/mix.js";
export { sizeCache, type SizingOptions, type SizingResult } from "./models/sizing.js";
export { cooperate, type CooperateOptions, type CooperationResult } from "./simulate/cooperation/cooperate.js";
export { simulateNetwork, type NetworkOptions, type NetworkResult } from "./simulate/network/network.js";
export type { Topology } from "./simulate/network/topology.js";
export { assignSites, type SiteRule } from "./trace/sites.js";
export { lruCurve, type CurveOptions, type CurveResult } from "./simulate/curve.js";
export { missTrace, type MissOptions } from "./simulate/misses.js";
export { simulatePlacements, type PlacementOptions, type PlacementResult } from "./simulate/placements.js";
export type { PolicyName } from "./simulate/policies/index.js";
export type { Policy, PolicyContext, PolicyFactory } from "./simulate/policy.js";
export { simulate, type SimulateOptions, type SimulationResult } from "./simulate/simulate.js";
export type { ServerSizingOptions, ServerSizingResult } from "./models/server-sizing.js";
export { serverFindings } from "./report/server-findings.js";
export { readNginxConfig } from "./settings/nginx-config.js";
export { serverSettings, type ServerOptions } from "./simulate/servers/options.js";
export type { Outcome } from "./simulate/servers/outcomes.js";
export type { RuleChange, ServerRules, ServerSettings } from "./simulate/servers/settings.js";
export type { ServerRun } from "./simulate/servers/setup.js";
export { ruleByRule, serverOutcomes, type RuleSteps, type ServerOutcomes } from "./simulate/servers/simulate.js";
export type { ServerResult, ServerSimulateOptions } from "./simulate/servers/simulate.js";
export { shuffleTrace, type ShuffleOptions } from "./trace/shuffle.js";
export { idealPlacements, type IdealPlacementOptions, type IdealPlacementResult } from "./workload/placements.js";

export { advise, type AdviseOptions } from "./advice/advise.js";
export type { Action, AdviceResult } from "./advice/result.js";

export type { Bars } from "./figures/bars.js";
export type { Chart } from "./figures/chart.js";
export type { Contour } from "./figures/contour.js";
export type { Figure } from "./figures/figure.js";
export type { PlotOptions } from "./figures/rows.js";
export * as figures from "./figures/index.js";
export * as tables from "./tables/index.js";
export type { Table } from "./tables/table.js";

export { fromDataFrame, toDataFrame, type DataFrameLike } from "./notebook/data-frame.js";
export { runNotebook, type RunOptions } from "./notebook/run.js";
export { save } from "./notebook/save.js";
export { plot, show, type Showable } from "./notebook/show.js";
export { checkFindings } from "./report/anomaly-findings.js";
export { jaccardFindings, timescaleFindings } from "./report/timing-findings.js";
export type { ReportResult } from "./report/page.js";
export { placementFindings, policyFindings, sizingFindings } from "./report/size-findings.js";
export { writeReport, type ReportOptions } from "./report/report.js";
export * from "./notebook/study/index.js";
