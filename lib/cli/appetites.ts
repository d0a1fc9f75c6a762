// What each command takes beside the trace that it holds, so that `--memory` can be kept or refused before the work.
// `npm run bench -- limits` measures how near each comes to its limit.
import type { Appetite } from "../engines/memory.js";
import type { SharedFlags } from "./options.js";

const MB = 1e6;
const appetite = (fixed: number, perRequest: number, perObject: number): Appetite => ({
  fixed: fixed * MB,
  perRequest,
  perObject,
});

export const APPETITES = {
  report: appetite(230, 150, 300),
  advise: appetite(190, 200, 300),
  /** `simulate` and `size` with `--like`. */
  server: appetite(180, 160, 300),
  simulate: appetite(160, 70, 200),
  /** `simulate` with `--client-size`. */
  placements: { ...appetite(190, 130, 300), perClient: 1000 },
  curve: appetite(160, 70, 100),
  size: appetite(190, 170, 200),
  check: appetite(160, 120, 200),
  compare: appetite(170, 120, 400),
  fit: appetite(190, 70, 150),
  timescale: appetite(160, 60, 100),
  jaccard: appetite(160, 70, 100),
  cooperate: appetite(170, 130, 300),
  network: appetite(170, 160, 400),
  convert: appetite(220, 40, 200),
  /** DuckDB's share comes on top, and it keeps to that itself. */
  database: appetite(260, 60, 200),
} satisfies Record<string, Appetite>;

/** The part of `--memory` that DuckDB may use. */
const DATABASE_SHARE = 0.35;

/** Holds this process to `--memory`, DuckDB included. */
export async function keepLimit(memory: string | number): Promise<void> {
  const [{ parseMemory }, { keepResidentWithin }, { limitDatabases }] = await Promise.all([
    import("../engines/memory.js"),
    import("../engines/resident.js"),
    import("../base/duckdb.js"),
  ]);
  keepResidentWithin(parseMemory(memory));
  limitDatabases(DATABASE_SHARE * parseMemory(memory));
}

/** The flags for reading a trace that DuckDB will work on. */
export async function besideDatabase<Flags extends SharedFlags>(
  flags: Flags,
): Promise<Flags & { appetite?: Appetite }> {
  if (flags.memory === undefined) return flags;
  const { parseMemory } = await import("../engines/memory.js");
  const fixed = APPETITES.database.fixed + DATABASE_SHARE * parseMemory(flags.memory);
  return { ...flags, appetite: { ...APPETITES.database, fixed } };
}
