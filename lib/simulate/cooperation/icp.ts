import { TraceNames } from "../../trace/trace-names.js";
import { splitObjectName, type Trace } from "../../trace/trace.js";
import { LOCAL } from "./group.js";

/** RFC 2186: a header of 20 bytes, and a URL that ends in a zero. A query also names the requester's IPv4 address. */
const REPLY_BYTES = 20 + 1;
/** The paper adds the two ends of a byte range to each query. It gives no width; we take 8 bytes each. */
const QUERY_BYTES = 20 + 4 + 1 + 2 * 8;

/** The bytes of ICP messages, if every local miss asks each of the other caches and each one replies. */
export function icpBytes({ object, names, flags }: Trace, served: Uint8Array, first: number, peers: number): number {
  const misses = new Uint32Array(names.object.count);
  for (let row = first; row < object.length; row++) if (served[row] !== LOCAL) misses[object[row]]++;
  const urls = names.object;
  const urlBytes = (id: number): number =>
    urls instanceof TraceNames && !flags
      ? urls.bytesOf(id).length
      : Buffer.byteLength(splitObjectName(urls.get(id)).object);
  return (
    peers *
    misses.reduce((sum, count, id) => sum + (count && count * (QUERY_BYTES + REPLY_BYTES + 2 * urlBytes(id))), 0)
  );
}
