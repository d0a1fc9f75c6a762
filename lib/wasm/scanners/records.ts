// The records of oracleGeneral: u32 time, u64 id, u32 size, and eight bytes that are not read.
import { ZERO } from "./bytes";
import { addName, addNumber } from "./keys";
import { DATA, RULES, SIZES, TIMES, setRowCount } from "./memory";

const RECORD_BYTES: usize = 24;
const OBJECT_COLUMN: i32 = 0;
/** An id that has no key as a number is spelt out so that it ends here. */
const DIGITS_END: usize = RULES + 32;

function addSpelt(row: i32, id: u64): void {
  let start = DIGITS_END;
  do {
    store<u8>(--start, ZERO + <u32>(id % 10));
    id /= 10;
  } while (id > 0);
  addName(OBJECT_COLUMN, row, start, DIGITS_END);
}

/** Takes up to `room` records from `from` on, and returns where it stopped. */
export function scanRecords(from: usize, length: usize, room: i32): usize {
  let record = DATA + from;
  let row = 0;
  for (; row < room && record < DATA + length; row++, record += RECORD_BYTES) {
    store<f64>(TIMES + 8 * row, <f64>load<u32>(record));
    store<f64>(SIZES + 8 * row, <f64>load<u32>(record + 12));
    const id = load<u64>(record + 4);
    if (!addNumber(OBJECT_COLUMN, row, id)) addSpelt(row, id);
  }
  setRowCount(row);
  return record - DATA;
}
