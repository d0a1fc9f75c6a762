/** FNV's prime of 64 bits is 2^40 + 435. */
const PRIME_LOW = 435;
const HALF_WORD = 0xffff;
const HEX = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

const hexOf = (word: number): string =>
  HEX[word >>> 24] + HEX[(word >>> 16) & 255] + HEX[(word >>> 8) & 255] + HEX[word & 255];

/** FNV-1a of 64 bits over Latin-1 text, in hexadecimal. It is worked in two words of 32 bits. */
export function fnv1a64(text: string): string {
  let high = 0xcbf29ce4 | 0;
  let low = 0x84222325 | 0;
  for (let at = 0; at < text.length; at++) {
    low ^= text.charCodeAt(at);
    // What the low word's product has above its 32 bits, found by halves so that all stays an integer.
    const carry = ((low >>> 16) * PRIME_LOW + (((low & HALF_WORD) * PRIME_LOW) >>> 16)) >>> 16;
    high = (Math.imul(high, PRIME_LOW) + (low << 8) + carry) | 0;
    low = Math.imul(low, PRIME_LOW);
  }
  return hexOf(high) + hexOf(low);
}
