// Memory in which the kernels of lib/wasm/kernels work. They cannot reach any other, so data is copied in and out, a
// stretch of rows at a time. That takes far less time than they save.
import { Arena, type ColumnType } from "./arena.js";
import { copyInto, type Column } from "./arrays.js";
import { compiled } from "./compiled.js";
import { InputError } from "./errors.js";
import { formatBytes } from "./text.js";

type KernelName =
  | ("measureSegment" | "fillSegment")
  | ("openTable" | "reduceSlices" | "slotsAt" | "slotCount" | "newNameCount")
  | ("placeAnswers" | "numberRows" | "renumber")
  | ("countWindow" | "forgetObjects")
  | ("keepLargest" | "findPrevious" | "gatherSizes")
  | ("judgeBoundless" | "judgeLru" | "judgeSieve" | "tally");

/** Each takes an array as its `byteOffset`. A result above 2^31 comes back negative. */
export type Kernels = Record<KernelName, (...values: number[]) => number>;

const PAGE_BYTES = 1 << 16;
/** Few enough rows for several columns of them to stay in the processor's cache. */
export const STRETCH = 1 << 13;
/** What every workbench has beside the bytes that are asked for: room for a stretch of each of several columns. */
const SPARE_BYTES = 1 << 20;
/** A workbench of this size is kept for the next job. What is never written costs nothing. */
const KEPT_BYTES = 31 << 20;
/** WebAssembly's addresses have 32 bits, but as JavaScript the kernels can use only half of them. */
const MOST_PLAIN_BYTES = 2 ** 31;
/** A workbench of this size can be had anywhere. */
export const MOST_BENCH_BYTES = MOST_PLAIN_BYTES - SPARE_BYTES;

let module: WebAssembly.Module | undefined;

/** Its size is fixed: once any memory has grown, V8 checks every read of every typed array for that. */
class Workshop {
  readonly buffer: ArrayBuffer;
  readonly kernels: Kernels;

  /** Where WebAssembly cannot run, as under a tight `ulimit -v`, the same kernels run as JavaScript. */
  constructor(readonly bytes: number) {
    const pages = Math.ceil((bytes + SPARE_BYTES) / PAGE_BYTES);
    try {
      const memory = new WebAssembly.Memory({ initial: pages, maximum: pages });
      module ??= new WebAssembly.Module(Buffer.from(compiled().kernels, "base64"));
      this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels;
      this.buffer = memory.buffer;
    } catch {
      if (pages * PAGE_BYTES > MOST_PLAIN_BYTES)
        throw new InputError(
          `This needs a table of ${formatBytes(bytes)}, which is more than can be had. Choose a part with --from and --to.`,
        );
      this.buffer = new ArrayBuffer(pages * PAGE_BYTES);
      this.kernels = compiled().plainKernels({ env: { memory: { buffer: this.buffer } } }) as Kernels;
    }
  }
}

/** The kernels, and arrays that they can reach. The arrays are not zeroed. */
export class Workbench {
  readonly kernels: Kernels;
  private readonly arena: Arena;

  constructor(private readonly workshop: Workshop) {
    this.kernels = workshop.kernels;
    this.arena = new Arena(workshop.buffer);
    // No array gets the address 0, which stands for none.
    this.take(Uint8Array, 1);
  }

  take<T extends Column>(Type: ColumnType<T>, length: number): T {
    const array = this.arena.take(Type, length);
    if (array.buffer !== this.workshop.buffer) throw new Error("A workbench is smaller than its job.");
    return array;
  }

  /** A copy of an array. */
  put<T extends Column>(array: T): T {
    const copy = this.take(array.constructor as ColumnType<T>, array.length);
    copyInto(copy, 0, array);
    return copy;
  }

  /** Room for a stretch of a column. The function that is returned copies rows into it, and gives their address. */
  stretchOf(column: Column): (from: number, to: number) => number {
    const room = this.take(column.constructor as ColumnType<Column>, STRETCH);
    return (from, to) => {
      copyInto(room, 0, column.subarray(from, to));
      return room.byteOffset;
    };
  }

  /** The same for a column that may be absent, and then has `value` in every row. */
  stretchOr(column: Float64Array | undefined, value: number): (from: number, to: number) => number {
    if (column) return this.stretchOf(column);
    const { byteOffset } = this.take(Float64Array, STRETCH).fill(value);
    return () => byteOffset;
  }
}

let kept: Workshop | undefined;

/** Lends `use` a workbench with room for `bytes`, and for stretches. Its arrays are valid only during the call. */
export function withWorkbench<T>(bytes: number, use: (bench: Workbench) => T): T {
  if (bytes > KEPT_BYTES) return use(new Workbench(new Workshop(bytes)));
  const workshop = kept ?? new Workshop(KEPT_BYTES);
  kept = undefined;
  try {
    return use(new Workbench(workshop));
  } finally {
    kept = workshop;
  }
}

/** Calls `visit` for each stretch of the rows `from` up to `to`. */
export function inStretches(from: number, to: number, visit: (from: number, to: number) => void): void {
  for (let start = from; start < to; start += STRETCH) visit(start, Math.min(to, start + STRETCH));
}
