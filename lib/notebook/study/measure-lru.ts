// The thesis's simulations (4.3.3). Its caches hold chunks, and its sizes are multiples of the ideal cache's.
import { simulatePlacements, type PlacementResult } from "../../simulate/placements.js";
import { simulate } from "../../simulate/simulate.js";
import { shuffleTrace } from "../../trace/shuffle.js";
import { formatTime, parseDuration } from "../../trace/time.js";
import type { Trace } from "../../trace/trace.js";
import type { Subject } from "./measure.js";
import { need } from "./step.js";

/** The thesis tries 1 GB to 1 TB where its virtual cache size is about 100 GB. */
const SHARED_MULTIPLES = [0.01, 0.1, 1, 10];
/** At each client it tries 10 MB to 10 GB, where that size is about 100 MB. */
const CLIENT_MULTIPLES = [0.1, 1, 10, 100];
const DAYS = 14;

type Ratios = Record<"hitRatio" | "byteHitRatio", number | null>;

/** One order of the requests, through a shared cache of each size, smallest first. */
export interface SharedCacheRuns {
  order: string;
  /** The start of each window, as text in the trace's time zone. */
  starts: string[];
  caches: (Ratios & { capacity: number; hitRatios: (number | null)[]; byteHitRatios: (number | null)[] })[];
}

/** One order of the requests, through a cache of each size at every client, and then a shared one. */
export interface ClientCacheRuns {
  order: string;
  clients: Pick<PlacementResult["clients"][number], "capacity" | "hitRatios" | "byteHitRatios">[];
  /** The shared cache's ratios, of what reaches it. */
  above: (Ratios & { clientCapacity: number; capacity: number })[];
}

function streams({ outline, tz }: Subject): [order: string, Trace][] {
  need(outline.window !== "all", "times, and requests in at least three hours");
  const weeks = outline.busiest(DAYS);
  return [
    ["As logged", weeks],
    ["Shuffled hourly", shuffleTrace(weeks, { window: "1h", tz })],
    ["Shuffled daily", shuffleTrace(weeks, { window: "1d", tz })],
  ];
}

function multiplesOf(bytes: number | null, multiples: readonly number[], repeats: string): number[] {
  need(bytes, `sizes, and ${repeats}`);
  return multiples.map((times) => Math.ceil(times * Number((bytes as number).toPrecision(2))));
}

function sharedSizesOf({ sharedSizes, measured }: Subject): string | number[] {
  return (
    sharedSizes || multiplesOf(measured.savings.summary.meanVirtualCacheBytes, SHARED_MULTIPLES, "repeated requests")
  );
}

const bySize = <Run extends { capacity: number }>(runs: Run[]): Run[] =>
  runs.toSorted((a, b) => a.capacity - b.capacity);

export function measureSharedCache(subject: Subject): SharedCacheRuns[] {
  const { tz = "UTC", outline } = subject;
  const { window } = outline;
  return streams(subject).map(([order, stream]) => {
    const { results, ceiling } = simulate(stream, { size: sharedSizesOf(subject), chunks: true, window, tz });
    return {
      order,
      starts: (ceiling.windows ?? []).map(({ start }) => formatTime(start ?? 0, tz, parseDuration("window", window))),
      caches: bySize(results).map(({ capacity, hitRatio, byteHitRatio, windows = [] }) => ({
        capacity,
        hitRatio,
        byteHitRatio,
        hitRatios: windows.map((one) => one.hitRatio),
        byteHitRatios: windows.map((one) => one.byteHitRatio),
      })),
    };
  });
}

export function measureClientCaches(subject: Subject): ClientCacheRuns[] {
  const { meanVirtualCacheBytes } = subject.measured.placements.clients.summary;
  const clientSize =
    subject.clientSizes || multiplesOf(meanVirtualCacheBytes, CLIENT_MULTIPLES, "clients that repeat a request");
  return streams(subject).map(([order, stream]) => {
    const { clients, both } = simulatePlacements(stream, { size: sharedSizesOf(subject), clientSize, chunks: true });
    const above = both.map(({ client, shared, upper: { hitRatio, byteHitRatio } }) => ({
      clientCapacity: client.capacity,
      capacity: shared.capacity,
      hitRatio,
      byteHitRatio,
    }));
    return {
      order,
      clients: bySize(clients).map(({ capacity, hitRatios, byteHitRatios }) => ({
        capacity,
        hitRatios,
        byteHitRatios,
      })),
      above: bySize(above),
    };
  });
}
