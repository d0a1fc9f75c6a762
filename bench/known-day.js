// One synthetic day of CSV whose answers are known. As a program, it prints that of so many REQUESTS.
//
// Two requests in five are for a new object, two repeat one from anywhere before, and one is for the next of 100 parts
// of one of 1,000 videos. URLs have 64-bit hashes in them. Lines are written as bytes, so that the generator takes
// little of the cores that it shares.
import { writeSync } from "node:fs";
import { fileURLToPath } from "node:url";

const [VIDEOS, PARTS, PART_BYTES] = [1000, 100, 1_000_000];
const [START, DAY] = [1699920000, 86400];
const CHUNK_BYTES = 1 << 16;
const HEX_PAIRS = Uint16Array.from({ length: 256 }, (_, byte) =>
  Buffer.from(byte.toString(16).padStart(2, "0")).readUInt16LE(),
);

export function knownAnswers(requests) {
  const objects = 0.4 * requests + VIDEOS;
  return { objects, hits: { id: requests - objects, ranges: 0.6 * requests - PARTS * VIDEOS } };
}

/** Scatters 32-bit numbers, one to one. */
function scatter(number) {
  const mixed = Math.imul(number ^ (number >>> 16), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >>> 0;
}

/** A text, ready to be copied four bytes at a time. */
function piece(text) {
  const words = new Int32Array(Math.ceil(text.length / 4));
  Buffer.from(words.buffer).write(text);
  return { words, length: text.length };
}

function put(view, at, { words, length }) {
  for (let i = 0; i < words.length; i++) view.setInt32(at + 4 * i, words[i], true);
  return at + length;
}

function putHex(view, at, number) {
  for (let i = 0; i < 4; i++) view.setUint16(at + 2 * i, HEX_PAIRS[(number >>> (8 * i)) & 255], true);
  return at + 8;
}

function flush(chunk, length) {
  for (let done = 0; done < length;) done += writeSync(1, chunk, done, length - done);
}

function printDay(requests) {
  const chunk = Buffer.alloc(CHUNK_BYTES + 256);
  const view = new DataView(chunk.buffer);
  const [image, video] = [piece("/media/images/"), piece("/vod/")];
  const imageEnds = Array.from({ length: 512 }, (_, i) => piece(`/large.jpg,${1000 + 173 * i},,\n`));
  const videoEnds = Array.from({ length: PARTS }, (_, i) =>
    piece(`/1080p.mp4,${PART_BYTES},${PART_BYTES * i},${PART_BYTES * PARTS}\n`),
  );
  let at = chunk.write("time,url,bytes,range_start,total_size\n");
  for (let second = 0, row = 0; second < DAY; second++) {
    const time = piece(`${START + second},`);
    for (const end = Math.floor((requests * (second + 1)) / DAY); row < end; row++) {
      const round = Math.floor(row / 5);
      const turn = row % 5;
      const id = turn === 4 ? round % VIDEOS : turn < 2 ? 2 * round + turn : scatter(row) % (2 * round + 2);
      at = put(view, put(view, at, time), turn === 4 ? video : image);
      at = putHex(view, putHex(view, at, scatter(id)), scatter(~id));
      at = put(view, at, turn === 4 ? videoEnds[Math.floor(round / VIDEOS) % PARTS] : imageEnds[id % imageEnds.length]);
      if (at < CHUNK_BYTES) continue;
      flush(chunk, at);
      at = 0;
    }
  }
  flush(chunk, at);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) printDay(Number(process.argv[2]));
