// This folder is AssemblyScript, which the build compiles to WebAssembly. It reads the plain lines of a
// block 16 bytes at a time. `reading/format/splitters/scanner.ts` drives it.
export { scanLogLines } from "./log-lines";
export { scanRecords } from "./records";
export { ROW_KINDS, ROW_COLUMNS, scanRows } from "./rows";
export {
  DATA,
  MOST_FIELDS,
  MOST_ROWS,
  RANGE_STARTS,
  SIZES,
  STATUSES,
  TIMES,
  TOTAL_SIZES,
  keysAt,
  prepare,
  rowCount,
  startText,
  wordCount,
  wordsAt,
} from "./memory";
