// Finding bytes and reading digits. A piece of a block ends in a line feed, at which every search stops.

export const LF: u32 = 10;
export const CR: u32 = 13;
export const SPACE: u32 = 32;
export const QUOTE: u32 = 34;
export const HASH: u32 = 35;
export const DASH: u32 = 45;
export const ZERO: u32 = 48;
export const BYTE_ORDER_MARK: u32 = 0xef;
export const MOST_EXACT: u64 = (1 << 53) - 1;
const VECTOR: usize = 16;

export function byteAt(at: usize): u32 {
  return <u32>load<u8>(at);
}

/** Where `byte` or a line feed next stands. */
export function findOrLineEnd(at: usize, byte: u32): usize {
  const wanted = i8x16.splat(<i8>byte);
  const lineFeeds = i8x16.splat(<i8>LF);
  let found: i32;
  for (; ; at += VECTOR) {
    const bytes = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(bytes, wanted), i8x16.eq(bytes, lineFeeds)));
    if (found !== 0) break;
  }
  return at + ctz(found);
}

/** Where `byte`, a space or a control character next stands. */
export function findOrWordEnd(at: usize, byte: u32): usize {
  const wanted = i8x16.splat(<i8>byte);
  const spaces = i8x16.splat(<i8>SPACE);
  let found: i32;
  for (; ; at += VECTOR) {
    const bytes = v128.load(at);
    found = i8x16.bitmask(v128.or(i8x16.eq(bytes, wanted), i8x16.le_u(bytes, spaces)));
    if (found !== 0) break;
  }
  return at + ctz(found);
}

/** How many digits stand at `at`, up to 16. */
export function digitCount(at: usize): i32 {
  const values = i8x16.sub(v128.load(at), i8x16.splat(<i8>ZERO));
  return ctz(~i8x16.bitmask(i8x16.le_u(values, i8x16.splat(9))));
}

const EIGHT_ZEROS: u64 = 0x3030303030303030;
const EVERY_SECOND_BYTE: u64 = 0x00ff00ff00ff00ff;
const EVERY_SECOND_PAIR: u64 = 0x0000ffff0000ffff;

/** The value of 1 to 8 digits. Neighbouring digits are joined into pairs, pairs into fours, and those into one. */
export function fewDigits(at: usize, count: i32): u64 {
  const digits = (load<u64>(at) ^ EIGHT_ZEROS) << (64 - 8 * count);
  const pairs = (digits * 10 + (digits >> 8)) & EVERY_SECOND_BYTE;
  const fours = (pairs * 100 + (pairs >> 16)) & EVERY_SECOND_PAIR;
  return <u64>(<u32>(fours * 10_000 + (fours >> 32)));
}

/** The value of 1 to 16 digits. */
export function valueOf(at: usize, count: i32): u64 {
  if (count <= 8) return fewDigits(at, count);
  return fewDigits(at, count - 8) * 100_000_000 + fewDigits(at + count - 8, 8);
}
