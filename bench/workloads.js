// The synthetic files that the speed benchmarks share. Their names are as long and as varied as those of real logs.
import { closeSync, existsSync, openSync, renameSync, writeSync } from "node:fs";
import { join } from "node:path";
import * as cs from "cachescope";
import { scratch } from "./peers.js";

/** The files take minutes to make. They are kept from one run to the next if BENCH_FILES names a folder. */
const FOLDER = process.env.BENCH_FILES ?? scratch;

const WEEK = 7 * 86400;
const START = 1699920000;
const CLIENTS = 200_000;
const AGENTS = 3000;
const WORDS =
  "news sport video live season report world market travel recipe review guide summer city player trailer".split(" ");

/** Zipf 0.8 over a tenth as many objects as requests; and a catalog so large that most objects are asked for once. */
export const WORKLOADS = {
  popular: (requests) => ({ objects: requests / 10, alpha: 0.8 }),
  oneTimers: (requests) => ({ objects: 3 * requests, alpha: 0.8 }),
};

export function writeLines(path, count, line) {
  const file = openSync(`${path}.part`, "w");
  for (let from = 0; from < count; from += 1e4) {
    let text = "";
    for (let row = from; row < Math.min(count, from + 1e4); row++) text += line(row);
    writeSync(file, text);
  }
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}

/** Scatters 32-bit numbers, one to one. Each `salt` scatters them in another way. */
export function scatter(number, salt) {
  let mixed = Math.imul(number ^ Math.imul(salt, 0x9e3779b1), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0xc2b2ae35);
  return (mixed ^ (mixed >>> 16)) >>> 0;
}

/** A number below `count`, the low ones much the likeliest. */
const skewed = (number, salt, count) => Math.floor(count * (scatter(number, salt) / 2 ** 32) ** 3);
const hex = (number, salt) => scatter(number, salt).toString(16).padStart(8, "0");
const hashedId = (id) => (BigInt(scatter(id, 1)) << 32n) | BigInt(scatter(id, 2));

function slug(id) {
  const words = Array.from({ length: 2 + (scatter(id, 3) % 7) }, (_, i) => WORDS[scatter(id, 4 + i) % WORDS.length]);
  return words.join("-");
}

/** From about 25 to 130 bytes, and 65 on average. */
function urlOf(id) {
  const kind = scatter(id, 11) % 10;
  if (kind < 4) return `/media/images/${2015 + (id % 9)}/${hex(id, 1)}${hex(id, 2)}/${slug(id)}.jpg`;
  if (kind < 6) return `/${WORDS[id % WORDS.length]}/${slug(id)}-${id}.html`;
  if (kind < 7) return `/static/js/${hex(id, 1)}.chunk.js`;
  if (kind < 9) return `/vod/${hex(id, 1)}-${hex(id, 2)}-${hex(id, 3)}/1080p/segment-${id % 900}.ts`;
  return `/api/v2/products/${id}?fields=name,price,stock&lang=en-GB&currency=EUR&ref=${hex(id, 2)}`;
}

function agentOf(number) {
  const version = `${100 + (number % 31)}.0.${5000 + (scatter(number, 1) % 1800)}.${number % 200}`;
  return [
    `Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${version} Safari/537.36`,
    `Mozilla/5.0 (Linux; Android ${10 + (number % 5)}; SM-A${number}F) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${version} Mobile Safari/537.36`,
    `Mozilla/5.0 (iPhone; CPU iPhone OS 17_${number % 7} like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) CriOS/${version} Mobile/15E148 Safari/604.1`,
    `Mozilla/5.0 (X11; Linux x86_64; rv:${version}) Gecko/20100101 Firefox/${version}`,
  ][number % 4];
}

function workload(requests, name) {
  const trace = cs.synth.independent({ requests, ...WORKLOADS[name](requests) });
  const ids = Uint32Array.from({ length: trace.names.object.count }, (_, id) => Number(trace.names.object.get(id)));
  return {
    idAt: (row) => ids[trace.object[row]],
    bytesAt: (row) => trace.bytes[row],
    timeAt: (row) => START + Math.floor((WEEK * row) / requests),
  };
}

/** A week of requests for 64-bit hashed ids, as CSV, oracleGeneral and Parquet. */
export async function idFiles(requests, name = "popular") {
  const [csv, binary, parquet] = ["csv", "oracleGeneral", "parquet"].map((ending) =>
    join(FOLDER, `${name}-${requests}.${ending}`),
  );
  if (existsSync(parquet)) return { csv, binary, parquet };
  const { idAt, bytesAt, timeAt } = workload(requests, name);
  writeLines(csv, requests + 1, (line) =>
    line === 0 ? "time,object,bytes\n" : `${timeAt(line - 1)},${hashedId(idAt(line - 1))},${bytesAt(line - 1)}\n`,
  );
  const trace = await cs.readTrace(csv);
  for (const path of [binary, parquet]) await cs.writeTrace(trace, path);
  return { csv, binary, parquet };
}

/** The same week as a Combined log. One line in 50 is written late, as Apache's are, and one in 12 is a 304. */
export function combinedLog(requests, name = "popular") {
  const path = join(FOLDER, `${name}-${requests}.log`);
  if (existsSync(path)) return path;
  const { idAt, bytesAt, timeAt } = workload(requests, name);
  const agents = Array.from({ length: AGENTS }, (_, number) => agentOf(number));
  const pages = Array.from({ length: 5000 }, (_, page) => `https://www.example.org/${slug(page)}`);
  const dates = new Map();
  function dateOf(time) {
    if (dates.size > 100) dates.clear();
    if (!dates.has(time)) {
      const [, day, month, year, clock] = new Date(1000 * time).toUTCString().split(" ");
      dates.set(time, `${day}/${month}/${year}:${clock} +0000`);
    }
    return dates.get(time);
  }
  return writeLines(path, requests, (row) => {
    const client = skewed(row, 1, CLIENTS);
    const address = scatter(client, 2);
    const time = Math.max(START, timeAt(row) - (scatter(row, 3) % 50 === 0 ? scatter(row, 4) % 10 : 0));
    const reply = scatter(row, 5) % 12 === 0 ? "304 0" : `200 ${bytesAt(row)}`;
    const referrer = row % 4 === 0 ? "-" : pages[skewed(row, 6, pages.length)];
    return (
      `${1 + (address % 223)}.${(address >>> 8) & 255}.${(address >>> 16) & 255}.${address >>> 24} - - [${dateOf(time)}] ` +
      `"GET ${urlOf(idAt(row))} HTTP/1.1" ${reply} "${referrer}" "${agents[skewed(client, 7, AGENTS)]}"\n`
    );
  });
}
