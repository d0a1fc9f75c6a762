import { InputError } from "../base/errors.js";
import { UNKNOWN_LABEL, type Trace } from "../trace/trace.js";
import type { Store } from "./cache.js";
import type { Demand } from "./demand.js";

/** For each Cache-Control value of a trace, 1 if a cache of that kind must not store the reply. */
export type Refusals = Record<"shared" | "private", Uint8Array>;

/** A directive with a value, as in `private="set-cookie"`, restricts only those headers. */
function says(header: string, directive: string): boolean {
  return header
    .toLowerCase()
    .replace(/"[^"]*"/g, "")
    .split(/[\s,;]+/)
    .includes(directive);
}

export function refusalsOf({ cacheControl, names }: Trace): Refusals {
  const unknown = names.cacheControl?.find(UNKNOWN_LABEL);
  if (!cacheControl?.some((id) => id !== unknown))
    throw new InputError("--cache-control needs the replies' Cache-Control headers, and this input has none.");
  const headers = Array.from({ length: names.cacheControl?.count ?? 0 }, (_, id) => names.cacheControl?.get(id) ?? "");
  return {
    shared: Uint8Array.from(headers, (header) => Number(says(header, "no-store") || says(header, "private"))),
    private: Uint8Array.from(headers, (header) => Number(says(header, "no-store"))),
  };
}

/** A reply that must not be stored passes the cache by, as a miss. */
export function obeying(store: Store, { trace }: Demand, isRefused: Uint8Array): Store {
  const { cacheControl, rangeStart, bytes } = trace as Required<Demand["trace"]>;
  const outer = {
    partBytes: 0,
    missing: store.missing,
    fetchesOnlyLacking: false,
    request(row: number): boolean {
      if (isRefused[cacheControl[row]] === 0) {
        const isHit = store.request(row);
        outer.partBytes = store.partBytes;
        outer.missing = store.missing;
        outer.fetchesOnlyLacking = store.fetchesOnlyLacking ?? false;
        return isHit;
      }
      const start = rangeStart?.[row] || 0;
      outer.partBytes = 0;
      outer.fetchesOnlyLacking = true;
      outer.missing &&= [start, start + bytes[row]];
      return false;
    },
  };
  return outer;
}
