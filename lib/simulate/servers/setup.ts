import { integerIn } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { formatBytes, formatPercent, printable } from "../../base/text.js";
import { HEADERS_COUNTED, hasChoice } from "../../trace/account.js";
import type { Trace } from "../../trace/trace.js";
import type { NamedWindows } from "../../trace/windows.js";
import { inputWarnings } from "../../workload/warnings.js";
import { Demand } from "../demand.js";
import { onlinePolicyOf, warmupRows, type NamedPolicy, type Sizes } from "../setup.js";
import { zonesUsedBy } from "./nginx-config/config.js";
import { serverSettings, trafficOptions, type ServerOptions } from "./options.js";
import { OUTCOME_LABELS } from "./outcomes.js";
import { countRows, isGetIn, replayShare, type Replayed, type ServerCounts } from "./replay.js";
import { kindsOf, type Assumption } from "./requests/assumptions.js";
import { Requests } from "./requests/requests.js";
import type { ServerSettings, Zone } from "./settings.js";
import { LOW_AGREEMENT, Verdicts, type Agreement } from "./verdicts.js";

/** A real cache fetches whole objects, so the doubts about ranges that an ideal one has do not apply. */
const NO_RANGE_FAULTS = { withoutRange: 0, withoutTotal: 0, ofUnknownSize: 0, hasTotals: 0 };

export interface ServerTotals extends ServerCounts {
  /** With `window`: each one that has counted requests. */
  windows?: (ServerCounts & { start: number | null })[];
}

/** A real cache of one size. It has the fields of Agreement if the log has verdicts. */
export interface ServerRun extends ServerTotals, Partial<Agreement> {
  /** The server's name, and for `http`, any policy but LRU. */
  policy: string;
  /** max_size or malloc. With no limit, it is the most that the cache held, and `isUnlimited` is true. */
  capacity: number;
  unit: "bytes";
  isUnlimited: boolean;
  /** The most that it held at once. nginx runs over its max_size until its manager wakes. */
  peakBytes: number;
  peakKeys: number;
  /** If the log lacks headers that matter: the least and the most under the three assumptions. */
  hitRatioRange?: [number, number];
  byteSavingsRange?: [number, number];
}

/** A trace and checked options, from which real caches of any size are run. */
export class ServerSetup {
  readonly settings: ServerSettings;
  readonly requests: Requests;
  /** The trace as an ideal cache sees it, for sizes that are given as shares. */
  readonly demand: Demand;
  readonly policies: NamedPolicy[];
  /** The first row that counts. Unless it was given, the first run chooses it. */
  first = 0;
  /** The closest that any run has come to the log's verdicts. */
  private closest?: ServerRun;
  private warmupWarning?: string;
  private isWarmupChosen: boolean;
  private readonly verdicts?: Verdicts;
  private readonly seed: number;
  private readonly others = new Map<Assumption, Requests>();

  /** The trace may have only a `share` of a log's objects. Sizes are then still those of the whole. */
  constructor(
    readonly trace: Trace,
    private readonly options: ServerOptions,
    private readonly share = 1,
  ) {
    this.demand = Demand.of(trace, {});
    this.settings = serverSettings(options);
    this.policies = [options.policy ?? "lru"].flat().map(onlinePolicyOf);
    if (this.policies.length === 0) throw new InputError("Name at least one policy.");
    if (this.settings.like !== "http" && this.policies.some(({ name }) => name !== "lru"))
      throw new InputError(
        `${this.settings.like} has its own way to evict. To try a --policy under HTTP's rules, use --like http.`,
      );
    this.seed = integerIn("--seed", options.seed ?? 1, 0, 2 ** 32 - 1);
    this.requests = new Requests(trace, this.settings, { ...trafficOptions(options), kindOf: kindsOf(trace) });
    this.first = warmupRows(trace, options.warmup);
    this.isWarmupChosen = options.warmup !== undefined;
    this.verdicts = Verdicts.of(trace);
    const isGet = isGetIn(trace);
    if (!trace.object.some((_, row) => row >= this.first && isGet(row)))
      throw new InputError("--like counts GET requests, and there are none.");
  }

  /** The zones at each of some sizes. Several zones share a size in the proportions of their own. */
  zonesAt(sizes: Sizes): Zone[][] {
    return this.demand.capacities("--size", sizes).map(({ capacity, unit }) => {
      if (unit !== "bytes") throw new InputError("--like needs a --size in bytes.");
      return this.sized(capacity);
    });
  }

  sized(capacity: number, zones = this.settings.zones): Zone[] {
    const weights = zones.map(({ size }) => (zones.every((zone) => zone.size) ? (size as number) : 1));
    const total = weights.reduce((sum, weight) => sum + weight);
    return zones.map((zone, at) => ({ ...zone, size: Math.round(capacity * (weights[at] / total)) }));
  }

  replay(zones: readonly Zone[], policy = this.policies[0], keepsSources = false): Replayed {
    const replayed = replayShare(
      { requests: this.requests, zones, policy: policy.make, seed: this.seed },
      this.share,
      keepsSources,
    );
    if (!this.isWarmupChosen) {
      const warmup = this.verdicts?.warmup(replayed.outcomes);
      [this.first, this.warmupWarning, this.isWarmupChosen] = [warmup?.first ?? 0, warmup?.warning, true];
    }
    return replayed;
  }

  count(replayed: Replayed, layout?: NamedWindows): ServerTotals {
    const { trace, first } = this;
    const totals = countRows(trace, replayed, first, trace.length);
    if (!layout) return totals;
    const { starts, rows } = layout;
    const windows = starts.map((start, at) => ({
      start,
      ...countRows(trace, replayed, Math.max(first, rows[at]), rows[at + 1]),
    }));
    return { ...totals, windows: windows.filter(({ requests }) => requests > 0) };
  }

  run(
    zones: readonly Zone[],
    policy = this.policies[0],
    layout?: NamedWindows,
    replayed = this.replay(zones, policy),
  ): ServerRun {
    const { peakBytes, peakKeys } = replayed;
    const isUnlimited = zones.some(({ size }) => size === null);
    const run: ServerRun = {
      policy: this.settings.like + (policy.name === "lru" ? "" : ` ${policy.name}`),
      capacity: isUnlimited ? peakBytes : zones.reduce((sum, { size }) => sum + (size ?? 0), 0),
      unit: "bytes",
      isUnlimited,
      ...this.count(replayed, layout),
      peakBytes,
      peakKeys,
      ...this.verdicts?.compare(replayed.outcomes, this.first),
    };
    if ((run.agreement ?? -1) > (this.closest?.agreement ?? -1)) this.closest = run;
    return run;
  }

  /** The run with the range that other assumptions give, if the log leaves any open. */
  withRange(run: ServerRun, zones: readonly Zone[], policy = this.policies[0]): ServerRun {
    if (!this.requests.assumed.isOpen || this.options.assume !== undefined) return run;
    const others = (["cautious", "hopeful"] as const).map((assumption) => {
      const requests =
        this.others.get(assumption) ??
        new Requests(this.trace, this.settings, { ...this.requests.options, assumption });
      this.others.set(assumption, requests);
      return this.count(replayShare({ requests, zones, policy: policy.make, seed: this.seed }, this.share));
    });
    const rangeOf = (key: "hitRatio" | "byteSavings"): [number, number] => {
      const values = [run, ...others].map((counts) => counts[key] ?? 0);
      return [Math.min(...values), Math.max(...values)];
    };
    return { ...run, hitRatioRange: rangeOf("hitRatio"), byteSavingsRange: rangeOf("byteSavings") };
  }

  /** Whether the log has verdicts that no run so far has matched. */
  isUnmatched(): boolean {
    return this.verdicts !== undefined && (this.closest?.agreement ?? 0) < LOW_AGREEMENT;
  }

  /** What every result says of its assumptions. */
  assumptions(): { assumptions: string[]; logFormat: string | null } {
    const { assumed, profile, options, trace } = this.requests;
    const isInstant = options.fetchTime === undefined && !trace.responseTime;
    const instant =
      "The log has no response times, so fetches are taken to be instant, and no request comes during one. Pass --fetch-time to change that.";
    return {
      assumptions: [...assumed.sentences, ...(isInstant ? [instant] : [])],
      logFormat: assumed.isOpen ? profile.logFormat : null,
    };
  }

  /** Reasons to doubt the runs so far, the gravest first. */
  warnings(): string[] {
    const { trace, settings, requests, warmupWarning } = this;
    const { input } = trace;
    const warnings = [
      ...this.agreementWarnings(),
      ...inputWarnings(input, NO_RANGE_FAULTS, "id"),
      ...settings.warnings,
    ];
    if (warmupWarning) warnings.push(warmupWarning);
    if (requests.assumed.isOpen)
      warnings.push(
        "The log lacks headers that decide what is cached, so these numbers rest on assumptions. Each is listed, with a log format that would settle it.",
      );
    if (requests.profile.invalidates && input.reasons.some(({ reason }) => reason.includes("--methods")))
      warnings.push(
        "Methods other than GET were left out when the log was read, so none can invalidate a copy. To count them, pass --methods all.",
      );
    if (!trace.host && settings.sites.filter((site) => zonesUsedBy(site).length > 0).length > 1)
      warnings.push(
        `Several servers of the configuration cache, and the log has no host. Requests are taken to be for ${printable(settings.sites[0].names[0] ?? "the first")}.`,
      );
    if (!trace.totalSize && trace.status?.includes(206))
      warnings.push(
        "The log has partial replies (status 206) but not the size of their objects, which may take more room than is assumed. Log Content-Range.",
      );
    if (hasChoice(input, HEADERS_COUNTED))
      warnings.push("The log's bytes include headers, so objects are taken to be that much larger.");
    return warnings;
  }

  private agreementWarnings(): string[] {
    const { closest } = this;
    if (closest?.agreement === undefined || closest.agreement >= LOW_AGREEMENT) return [];
    const [{ predicted, logged }] = closest.disagreements as Agreement["disagreements"];
    return [
      `Low agreement: the prediction matches the log's own verdicts on only ${formatPercent(closest.agreement)} of requests${closest.isUnlimited ? "" : ` (at ${formatBytes(closest.capacity)})`}. ` +
        `Most often it says "${OUTCOME_LABELS[predicted]}" where the log says ${printable(logged, 40)}. ` +
        "Unless you meant to try other settings than those that wrote the log, doubt every number here.",
    ];
  }
}
