// Frames are built by hand from RFC 8878, so that a small one can reach far back.
import { expect, test } from "vitest";
import { unzstd } from "../../lib/reading/unpack/zstd.js";
import { hex, join } from "../support/packets.js";

const BLOCK = 1 << 17;
const little = (value, bytes) => Buffer.from(Array.from({ length: bytes }, (_, i) => (value / 256 ** i) % 256));
const block = (type, size, body, isLast = false) => join(little(8 * size + 2 * type + Number(isLast), 3), body);
const raw = (text, isLast = false) => block(0, text.length, Buffer.from(text), isLast);
const run = () => block(1, BLOCK, Buffer.from("."));
const frame = (windowLog, ...blocks) => join(hex("28b52ffd 00"), Buffer.of(8 * (windowLog - 10)), ...blocks);

/** A last block of one sequence: no literals, and 8 bytes copied from `distance` back. */
function copy(distance) {
  const code = Math.floor(Math.log2(distance + 3));
  // The offset's leading bit, which is not stored, stands just where the stream's end mark must.
  const body = join(hex("00 01 54 00"), Buffer.of(code, 5), little(distance + 3, Math.floor(code / 8) + 1));
  return block(2, body.length, body, true);
}

async function unpacked(...pieces) {
  const result = { bytes: 0, largest: 0, last: "" };
  for await (const piece of unzstd(pieces)) {
    result.bytes += piece.length;
    result.largest = Math.max(result.largest, piece.length);
    result.last = (result.last + piece.subarray(-8)).slice(-8);
  }
  return result;
}

test.each([
  [26, 300],
  [30, 1100],
])("a window of 2^%i bytes reaches back over %i blocks, and is handed on a block at a time", async (log, blocks) => {
  const data = frame(log, raw("far back"), Array.from({ length: blocks }, run), copy(8 + blocks * BLOCK));
  expect(await unpacked(data)).toEqual({ bytes: 16 + blocks * BLOCK, largest: BLOCK, last: "far back" });
});

test("many frames are read, among them empty ones and ones that end with a full block", async () => {
  const small = Array.from({ length: 5000 }, (_, i) => frame(10, raw(i % 2 ? "12345678" : "", true)));
  const full = frame(17, block(1, BLOCK, Buffer.from("."), true));
  expect(await unpacked(full, join(small), full)).toMatchObject({ bytes: 20_000 + 2 * BLOCK, last: "........" });
});

test("a frame that is cut anywhere is reported", async () => {
  const data = frame(10, raw("far back"), copy(8));
  expect((await unpacked(data)).bytes).toBe(16);
  for (let length = 1; length < data.length; length++)
    await expect(unpacked(data, data.subarray(0, length))).rejects.toThrow("cut short");
});

test.each([
  [/checksum is wrong/, join(hex("28b52ffd 04 00"), raw("abc", true), hex("00000000"))],
  [/damaged/, join(hex("28b52ffd 20 04"), raw("abc", true))],
  [/damaged/, frame(10, raw("far back"), copy(9))],
  [/other data follows/, join(frame(10, raw("abc", true)), Buffer.from("and some text"))],
  [/over 1 GiB.*--long=31/, frame(31, raw("abc", true))],
  [/needs a dictionary/, join(hex("28b52ffd 01 00 07"), raw("abc", true))],
])("a bad frame is refused with %s", async (message, data) => {
  await expect(unpacked(data)).rejects.toThrow(message);
});
