// Most lines of most logs are plain. A shortcut reads them in one pass each, and stops at the first that is not,
// which the general parser then takes. It never judges a line, so it cannot change a result.
import { LF } from "../../../base/ascii.js";
import type { Plan } from "../../fields/layout.js";

/** Names are read four bytes at a time, so the last bytes of a block are left to the general parser. */
const MARGIN = 8;

/** Four characters as the number that they make in memory. */
export const word = (text: string): number => Buffer.from(text).readInt32LE();

/** Whether every GET is kept, with its fields as they stand. */
export function keepsGets({ selection, keyRules, includeHost, lacksSlash, clientSuffix, constants }: Plan): boolean {
  const changesFields = keyRules || includeHost || lacksSlash || clientSuffix || constants;
  return !changesFields && !selection.statuses && (selection.methods?.includes("get") ?? true);
}

/** Where the last line that may be taken ends. */
export function lastEnd(data: Buffer): number {
  return data.length <= MARGIN ? 0 : data.lastIndexOf(LF, data.length - MARGIN - 1) + 1;
}
