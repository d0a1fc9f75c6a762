import { groupRows, lowerBound } from "../base/arrays.js";
import { integerIn, knownOptions, oneOf } from "../base/checks.js";
import { InputError } from "../base/errors.js";
import { startTask } from "../base/progress.js";
import { formatCount } from "../base/text.js";
import type { Result } from "../trace/account.js";
import { checkedBy, groupKeyOf, type By, type GroupKey } from "../trace/labels/labels.js";
import { requireColumn, type Trace } from "../trace/trace.js";
import { namedWindows, type NamedWindows } from "../trace/windows.js";
import { REPEATED_MISSES, achievedBy, type Achieved } from "./achieved.js";
import { countWindows } from "./count-windows.js";
import { warningsFor } from "./warnings.js";
import { groupingBy, groupingWarnings, type Grouping } from "./groups.js";
import { IDENTITIES, type Identity } from "./identity.js";
import { Ledger, type ObjectVisitor } from "./ledger.js";
import { savingsIntervals, type SavingsIntervals } from "./sampling/savings-intervals.js";
import { UNIT_CHOICES, type UnitChoice } from "./sampling/units.js";
import { describeEstimate, estimateUnsampled, type UnsampledEstimate } from "./sampled.js";
import { SavingsRanking, type TopObject } from "./top-objects.js";
import { MOST_GROUP_WINDOWS, WindowTally, summarise, type Summary, type WindowStats } from "./window-stats.js";

/** What `cacheability` takes. */
export interface CacheabilityOptions {
  /** A duration such as `1h` or `1d`, or `all`. Default `1d`, or `all` for a trace without times. */
  window?: string;
  /** Default `id`. */
  identity?: Identity;
  /** The IANA time zone to whose clock windows are aligned. Default UTC. */
  tz?: string;
  /** Also analyse each value of a label, or each group that a function names, as if it had a cache to itself. */
  by?: By;
  /** With `by`, keep only this many groups, those with the most traffic. Default all. */
  groups?: number;
  /** Also list this many objects that would save the most bytes. */
  top?: number;
  /** Also give 95% intervals, which take this unit as independent. `auto` is clients where there are enough. */
  unit?: UnitChoice;
}

/** The statistics of one group of requests, such as a content type or a client. */
export interface GroupStats {
  name: string;
  summary: Summary;
  windows: WindowStats[];
}

/** What `cacheability` returns. */
export interface CacheabilityResult extends Result {
  window: string;
  identity: Identity;
  tz: string;
  summary: Summary;
  /** In order of time. Windows without requests are left out. */
  windows: WindowStats[];
  /** The label, or `group` if a function named the groups. */
  by?: GroupKey;
  /** Most traffic first. */
  groups?: GroupStats[];
  topObjects?: TopObject[];
  /** What the cache that wrote the log did, if the log says. */
  achieved?: Achieved;
  /** With the option `unit`, the 95% intervals of cacheability and byte savings. */
  intervals?: SavingsIntervals;
  /** For a log that was read as `sampled`: an estimate for the whole log, of which the ratios are lower bounds. */
  unsampled?: UnsampledEstimate;
}

/** Computes the windows of all rows, or of `order`'s rows, which must rise. */
function tallyWindows(
  trace: Trace,
  ledger: Ledger,
  layout: NamedWindows,
  order?: Uint32Array,
  also?: ObjectVisitor,
): WindowStats[] {
  const length = order?.length ?? trace.length;
  const windows: WindowStats[] = [];
  const task = startTask("Counting hits");
  for (let from = 0; from < length;) {
    const next = lowerBound(layout.rows, (order ? order[from] : from) + 1);
    const to = order ? lowerBound(order, layout.rows[next], from) : layout.rows[next];
    const tally = new WindowTally();
    ledger.settle(from, to, order, (row, requests, hits, traffic, size) => {
      tally.add(requests, hits, traffic, size);
      also?.(row, requests, hits, traffic, size);
    });
    windows.push(tally.finish(layout.starts[next - 1], trace.bytes !== undefined));
    task.update((from = to) / length);
  }
  task.finish();
  return windows;
}

function tallyGroups(
  trace: Trace,
  ledger: Ledger,
  layout: NamedWindows,
  grouping: Grouping,
  limit: number,
): GroupStats[] {
  const { ids, count, valueAt } = grouping;
  const { rows, starts } = groupRows(ids, count);
  const requests = (id: number): number => starts[id + 1] - starts[id];
  const traffic = new Float64Array(count);
  trace.bytes?.forEach((bytes, row) => (traffic[ids[row]] += bytes));

  let held = 0;
  return Array.from(traffic.keys())
    .filter((id) => requests(id) > 0)
    .sort((a, b) => traffic[b] - traffic[a] || requests(b) - requests(a))
    .slice(0, limit)
    .map((id) => {
      const windows = tallyWindows(trace, ledger, layout, rows.subarray(starts[id], starts[id + 1]));
      if ((held += windows.length) > MOST_GROUP_WINDOWS) {
        throw new InputError(
          `The groups have more than ${formatCount(MOST_GROUP_WINDOWS)} windows. ` +
            "Use a longer --window, or keep the largest groups with --groups N.",
        );
      }
      return { name: String(valueAt(id)), summary: summarise(windows), windows };
    });
}

/**
 * What an infinite cache, emptied at the start of each window, would save (thesis 4.1).
 *
 * @example cacheability(trace, { window: "1d", identity: "ranges", tz: "Europe/Paris" }).summary.byteSavings
 */
export function cacheability(trace: Trace, options: CacheabilityOptions = {}): CacheabilityResult {
  knownOptions("cacheability", options, ["window", "identity", "tz", "by", "groups", "top", "unit"]);
  const { window = trace.time ? "1d" : "all", tz = "UTC" } = options;
  const identity = oneOf("--identity", options.identity ?? "id", IDENTITIES);
  const by = options.by === undefined ? undefined : checkedBy(options.by);
  const groups = options.groups === undefined ? Infinity : integerIn("--groups", options.groups, 1);
  if (!by && groups < Infinity) throw new InputError("--groups needs --by.");
  const top = integerIn("--top", options.top ?? 0, 0);
  const unit = options.unit === undefined ? undefined : oneOf("--unit", options.unit, UNIT_CHOICES);
  if (top > 0) requireColumn(trace, "bytes", "--top");

  const layout = namedWindows(trace, window, tz);
  let made: Ledger | undefined;
  const ledger = (): Ledger => (made ??= new Ledger(trace, identity));
  const ranking = top > 0 ? new SavingsRanking(trace) : undefined;
  const windows =
    ranking || identity === "ranges"
      ? tallyWindows(trace, ledger(), layout, undefined, ranking?.add)
      : countWindows(trace, layout, identity);
  const achieved = achievedBy(trace, layout, top || REPEATED_MISSES);
  const unsampled = trace.input.sampled === undefined ? undefined : estimateUnsampled(trace, { window, identity, tz });
  return {
    input: trace.input,
    warnings: [
      ...warningsFor(trace, identity),
      ...(unsampled ? [describeEstimate(unsampled)] : []),
      ...groupingWarnings(trace, by),
    ],
    window,
    identity,
    tz,
    summary: summarise(windows),
    windows,
    ...(by && { by: groupKeyOf(by), groups: tallyGroups(trace, ledger(), layout, groupingBy(trace, by, tz), groups) }),
    ...(ranking && { topObjects: ranking.top(top) }),
    ...(achieved && { achieved }),
    ...(unit && { intervals: savingsIntervals(trace, identity, layout.rows, unit) }),
    ...(unsampled && { unsampled }),
  };
}
