import type { Column } from "./arrays.js";

export interface ColumnType<T> {
  new (length: number): T;
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/**
 * Hands out arrays from memory that is used again and again, and then new ones. Fresh memory for every
 * block would keep the garbage collector busy. The arrays are not zeroed.
 */
export class Arena {
  private used = 0;

  constructor(private readonly memory: ArrayBufferLike = new ArrayBuffer(0)) {}

  take<T extends Column>(Type: ColumnType<T>, length: number): T {
    const end = this.used + 8 * Math.ceil((length * Type.BYTES_PER_ELEMENT) / 8);
    if (end > this.memory.byteLength) return new Type(length);
    const array = new Type(this.memory, this.used, length);
    this.used = end;
    return array;
  }
}
