import { formatBytes, formatCount } from "../base/text.js";
import { formatCapacity, type Capacity } from "../base/units.js";
import type { MixResult } from "../models/mix.js";
import type { SizingResult } from "../models/sizing.js";
import { describeTarget, ratioOf } from "../models/smallest.js";
import type { PlacementResult } from "../simulate/placements.js";
import type { Counts } from "../simulate/replay.js";
import type { SimulationResult } from "../simulate/simulate.js";
import { MODEL_LABELS } from "../stats/fitting/names.js";
import { formatTime } from "../trace/time.js";
import type { IdealPlacementResult } from "../workload/placements.js";
import { column, type Table, type TableColumn } from "./table.js";
import { RATIO_COLUMNS } from "./cacheability.js";

const HIT_RATIOS = [column.percent("hitRatio", "Hit ratio"), column.percent("byteHitRatio", "Byte hit ratio")];
const HITS = [
  column.plain("requests", "Requests"),
  column.plain("hits", "Hits"),
  column.bytes("bytes", "Traffic"),
  column.bytes("hitBytes", "From cache"),
  ...HIT_RATIOS,
];
const BYTE_SAVINGS = column.percent("byteSavings", "Byte savings");

/** Where bytes and objects are mixed, a column of its own says which each is. */
function capacityColumns(sizes: readonly Pick<Capacity, "unit">[], key = "capacity", label = "Size"): TableColumn[] {
  const units = new Set(sizes.map(({ unit }) => unit));
  if (units.size > 1) return [{ key, label, format: formatCount }, column.plain("unit", "Unit")];
  return [{ key, label, format: (capacity) => formatCapacity({ capacity, unit: sizes[0].unit }) }];
}

function counts({ requests, hits, bytes, hitBytes, hitRatio, byteHitRatio, byteSavings }: Counts): Table["rows"][0] {
  return { requests, hits, bytes, hitBytes, hitRatio, byteHitRatio, byteSavings };
}

/** Each cache's counts, and the ceiling. With `windows`, a row for each window of each cache. */
export function simulation({ results, ceiling, tz, bounds = [] }: SimulationResult, { windows = false } = {}): Table {
  const extras = [
    column.plain("exact", "Exact"),
    column.percent("hitRatioError", "± hits"),
    column.percent("byteHitRatioError", "± bytes"),
  ];
  const start = { key: "start", label: `Start (${tz})`, format: (time: number): string => formatTime(time, tz) };
  return {
    columns: [
      column.plain("policy", "Policy"),
      ...capacityColumns(results),
      ...(windows ? [start] : []),
      ...HITS,
      ...extras.filter(({ key }) => key in results[0]),
      BYTE_SAVINGS,
    ],
    rows: [
      ...results.flatMap(({ windows: own, ...run }) =>
        windows && own ? own.map((hits) => ({ ...run, ...hits })) : [run],
      ),
      ...(windows ? [] : bounds.map((bound) => ({ policy: "bound", ...bound }))),
    ],
    total: { policy: "infinite", ...counts(ceiling) },
  };
}

/** The measured size, and what each model would have advised. */
export function sizing({ target, metric, policy, unit, measured, predictions }: SizingResult): Table {
  const modelled = predictions.map(({ model, over, ...rest }) => ({
    source:
      model === "footprint"
        ? "Footprint, from reuse times"
        : `Che, ${model === "counts" ? "observed counts" : `${MODEL_LABELS[model]} fit`}`,
    over: over === "day" ? "a typical day" : "the trace",
    ...rest,
  }));
  return {
    title: `The cache that ${metric === "savings" ? "gives" : "serves"} ${describeTarget(target, metric)}`,
    columns: [
      column.plain("source", "From"),
      column.plain("over", "Over"),
      ...capacityColumns([{ unit }]),
      {
        key: "oversizing",
        label: "Times the measured",
        format: (times) => (times < 1 ? times.toPrecision(2) : times.toFixed(2)),
      },
      column.percent("achieved", "The trace gets"),
    ],
    rows: measured
      ? [
          {
            source: `Measured, ${policy}`,
            over: "the trace",
            capacity: measured.capacity,
            oversizing: 1,
            achieved: ratioOf(measured, metric),
          },
          ...modelled,
        ]
      : [],
  };
}

/** The three placements, simulated. */
export function placements({ shared, clients, both, ceiling, policy }: PlacementResult): Table {
  return {
    title: `${policy} caches, by where they are placed`,
    columns: [
      ...capacityColumns(clients, "client", "At each client").slice(0, 1),
      ...capacityColumns(shared, "shared", "Shared").slice(0, 1),
      ...HIT_RATIOS,
      column.percent("upperHitRatio", "Shared cache's own: hits"),
      column.percent("upperByteHitRatio", "bytes"),
      column.percent("hitRatioSd", "Spread over clients: hits"),
      column.percent("byteHitRatioSd", "bytes"),
      BYTE_SAVINGS,
    ],
    rows: [
      ...shared.map((run) => ({ shared: run.capacity, ...counts(run) })),
      ...clients.map((run) => ({
        client: run.capacity,
        ...counts(run),
        hitRatioSd: run.hitRatios.sd,
        byteHitRatioSd: run.byteHitRatios.sd,
      })),
      ...both.map(({ client, shared, upper, total }) => ({
        client: client.capacity,
        shared: shared.capacity,
        ...counts(total),
        upperHitRatio: upper.hitRatio,
        upperByteHitRatio: upper.byteHitRatio,
      })),
    ],
    total: { shared: "infinite", ...counts(ceiling) },
  };
}

/** The three placements of ideal caches, each summed over the windows. */
export function idealPlacements({ shared, clients, upper, both }: IdealPlacementResult): Table {
  return {
    title: `Ideal caches, window ${shared.window}`,
    columns: [
      column.plain("placement", "Placement"),
      ...RATIO_COLUMNS,
      column.bytes("meanVirtualCacheBytes", "Mean cache"),
    ],
    rows: [
      { placement: "Shared cache alone", ...shared.summary },
      { placement: "A cache at each client", ...clients.summary },
      { placement: "Shared cache above them, of what reaches it", ...upper.summary },
      { placement: "Both together", ...both },
    ],
  };
}

/** Each content type's byte hit ratios, and the room that it takes. */
export function mix({ types, layer1, total, layer1Bytes, layer2Bytes, policy }: MixResult): Table {
  return {
    title: `Byte hit ratios under ${policy}, with ${formatBytes(layer1Bytes)} in layer 1 and ${formatBytes(layer2Bytes)} in layer 2`,
    columns: [
      column.plain("name", "Type"),
      column.percent("share", "Traffic"),
      column.percent("layer1", "Layer 1"),
      column.percent("total", "Both layers"),
      column.bytes("layer1Bytes", "Room in 1"),
      column.bytes("layer2Bytes", "Room in 2"),
    ],
    rows: types.map((type) => ({ ...type })),
    total: { name: "All", share: 1, layer1, total },
  };
}
