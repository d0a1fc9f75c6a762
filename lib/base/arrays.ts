/** The typed arrays that columns are made of. */
export type Column = Float64Array | Uint32Array | Int32Array | Uint16Array | Uint8Array;

/** A zeroed array of the same type as `model`. */
function allocateLike<T extends Column>(model: T, length: number): T {
  return new (model.constructor as new (length: number) => T)(length);
}

/** The same, in memory that other threads can read without a copy. */
export function sharedLike<T extends Column>(model: T, length: number): T {
  return new (model.constructor as new (buffer: SharedArrayBuffer) => T)(
    new SharedArrayBuffer(length * model.BYTES_PER_ELEMENT),
  );
}

/** `array` itself if it has room for `length` elements, else a copy at least twice as long. */
export function withRoom<T extends Column>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = allocateLike(array, Math.max(length, 2 * array.length));
  larger.set(array);
  return larger;
}

/** A copy of `array` in shared memory, with zeros up to `length`. */
export function sharedCopy<T extends Column>(array: T, length = array.length): T {
  const copy = sharedLike(array, length);
  copy.set(array);
  return copy;
}

/** The elements of `column` at `rows`, in that order. */
export function gather<T extends Column>(column: T, rows: Uint32Array, picked = allocateLike(column, rows.length)): T {
  for (let i = 0; i < rows.length; i++) picked[i] = column[rows[i]];
  return picked;
}

/** The first index in [from, to) whose element is at least `value`, or `to`. The array must be sorted. */
export function lowerBound(sorted: ArrayLike<number>, value: number, from = 0, to = sorted.length): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle] < value) from = middle + 1;
    else to = middle;
  }
  return from;
}

/** Row numbers arranged by key: key k owns `rows[starts[k]]` up to `rows[starts[k + 1]]`, in rising order. */
export interface Groups {
  rows: Uint32Array;
  starts: Uint32Array;
}

/** A stable counting sort of row numbers by their dense key. */
export function groupRows(keys: Uint32Array, keyCount: number): Groups {
  const starts = new Uint32Array(keyCount + 1);
  for (let row = 0; row < keys.length; row++) starts[keys[row]]++;
  for (let key = 1; key <= keyCount; key++) starts[key] += starts[key - 1];
  const rows = new Uint32Array(keys.length);
  for (let row = keys.length - 1; row >= 0; row--) rows[--starts[keys[row]]] = row;
  return { rows, starts };
}

/** `part / whole`, or null for 0/0. */
export function ratio(part: number | null, whole: number | null): number | null {
  return part === null || whole === null || whole === 0 ? null : part / whole;
}

/** Below this, making two Buffers takes longer than the slowest copy. */
const LEAST_BYTES_FOR_MEMCPY = 512;

/**
 * As `target.set(source, offset)`, for arrays of one type. With shared memory, `set` is up to 15 times slower than
 * memcpy, and Buffer's `fill` is the one memcpy that Node offers.
 */
export function copyInto<T extends Column>(target: T, offset: number, source: T): void {
  const { buffer, byteOffset, byteLength } = source;
  if (byteLength < LEAST_BYTES_FOR_MEMCPY || offset + source.length > target.length) return target.set(source, offset);
  const place = Buffer.from(target.buffer, target.byteOffset + offset * target.BYTES_PER_ELEMENT, byteLength);
  place.fill(new Uint8Array(buffer, byteOffset, byteLength));
}
