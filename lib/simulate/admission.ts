import { integerIn } from "../base/checks.js";
import type { Demand } from "./demand.js";
import { parseSize } from "./servers/nginx-config/values.js";

/** Which objects a cache stores at all, whatever its policy. */
export interface AdmissionOptions {
  /** Store an object at its nth request since it was last stored. Default 1. */
  minUses?: number;
  /** Store nothing larger than this, such as `10MB`. Default no limit. */
  maxObjectSize?: string | number;
}

/** Makes the test that one empty cache puts each missed object to. */
export type Admission = (demand: Demand) => (id: number, row: number) => boolean;

/** Undefined if every object is admitted. */
export function admissionOf(options: AdmissionOptions): Admission | undefined {
  const minUses = integerIn("--min-uses", options.minUses ?? 1, 1, 2 ** 32 - 1);
  const most = options.maxObjectSize === undefined ? Infinity : parseSize("--max-object-size", options.maxObjectSize);
  if (minUses === 1 && most === Infinity) return undefined;
  return (demand) => {
    const uses = new Uint32Array(demand.objects);
    const sizes = most === Infinity ? undefined : demand.isByRequest ? demand.needBytes() : demand.sizes("bytes");
    return (id, row) => {
      if ((sizes && sizes[demand.isByRequest ? row : id] > most) || ++uses[id] < minUses) return false;
      uses[id] = 0;
      return true;
    };
  };
}
