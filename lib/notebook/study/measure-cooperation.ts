// The comparisons of the paper on cooperative caching, for a group of sites.
import { cooperate, type CooperationResult } from "../../simulate/cooperation/cooperate.js";
import { assignSites } from "../../trace/sites.js";
import type { Trace } from "../../trace/trace.js";
import { cacheability } from "../../workload/cacheability.js";
import type { Subject } from "./measure.js";
import { need } from "./step.js";

/** The size of the paper's groups. */
const SITES = 5;
/** The paper's caches of 1 TB hold about this share of one site's distinct bytes. */
const SHARE_HELD = 0.05;
/** It varies them from 100 GB to 5 TB. */
const MULTIPLES = [0.1, 0.3, 1, 2, 5];

/** A group of sites under several policies. */
export interface CooperationRuns {
  /** Whether the log has no sites of its own, so that its clients were dealt into five. */
  sitesAreMade: boolean;
  /** The usual size of each site's cache, in bytes. */
  capacity: number;
  /** At that size, by policy: cOPT, and the selfish and cooperative forms of LRU, LFU and LSB. */
  policies: Record<string, Pick<CooperationResult, "total" | "overhead"> & { gains: (number | null)[] }>;
  /** The byte hit ratio of all sites, `together` and `alone`, under OPT, LRU and LFU. */
  curves: { policy: string; capacities: number[]; together: (number | null)[]; alone: (number | null)[] }[];
}

function hasSites({ site }: Trace): boolean {
  return site?.some((id) => id !== site[0]) ?? false;
}

function usualCapacity(group: Trace, siteSize?: string): number {
  if (siteSize) return cooperate(group, { policy: "iLRU", size: siteSize }).sites[0].capacity;
  const { groups = [] } = cacheability(group, { window: "all", by: "site" });
  const distinct = groups.reduce((sum, { summary }) => sum + (summary.bytes ?? 0) - (summary.savedBytes ?? 0), 0);
  return Math.ceil(Number(((SHARE_HELD * distinct) / groups.length).toPrecision(2)));
}

export function measureCooperation({ trace, siteSize, measured }: Subject): CooperationRuns {
  const { bytes, clients } = measured.description;
  const sitesAreMade = !hasSites(trace);
  need(bytes, "sizes");
  need(!sitesAreMade || (clients ?? 0) >= 2 * SITES, "two sites or more, or at least ten clients to deal into sites");
  const group = sitesAreMade ? assignSites(trace, { count: SITES }) : trace;
  const capacity = usualCapacity(group, siteSize);
  const usual = new Map(
    ["cOPT", "sLRU", "sLFU", "sLSB", "cLRU", "cLFU", "cLSB"].map((policy) => [
      policy,
      cooperate(group, { policy, size: capacity }),
    ]),
  );
  const capacities = MULTIPLES.map((times) => Math.ceil(times * capacity));
  const curves = ["OPT", "LRU", "LFU"].map((policy) => {
    const totals = capacities.map((size) => {
      const known = size === capacity ? usual.get(`c${policy}`) : undefined;
      return (known ?? cooperate(group, { policy: `c${policy}`, size })).total;
    });
    const [together, alone] = [totals.map((one) => one.byteHitRatio), totals.map((one) => one.aloneByteHitRatio)];
    return { policy, capacities, together, alone };
  });
  const policies = [...usual].map(([policy, { total, overhead, sites }]) => [
    policy,
    { total, overhead, gains: sites.map(({ gain }) => gain) },
  ]);
  return { sitesAreMade, capacity, policies: Object.fromEntries(policies), curves };
}
