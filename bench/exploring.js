// Filters on 10M requests, each beside the same filter written as a callback that looks up every request's name.
import * as cs from "cachescope";
import { isbot } from "isbot";
import { seededRandom } from "../dist/base/random.js";
import { Dictionary } from "../dist/trace/dictionary.js";
import { timed } from "./peers.js";

const EXTENSIONS = ["jpg", "gif", "png", "js", "css", "html", "json", "mp4"];

function namesOf(count, spell) {
  const names = new Dictionary();
  for (let id = 0; id < count; id++) names.internText(spell(id));
  return names;
}

/** 10M synthetic requests under Zipf 0.8 for 1M URLs, from 20,000 clients with 2,000 user agents. */
function webTrace() {
  const plain = cs.synth.independent({ requests: 1e7, objects: 1e6, alpha: 0.8, days: 7 });
  const random = seededRandom(1);
  const client = plain.object.map(() => 20_000 * random() ** 2);
  const url = (id) =>
    `/assets${id % 97}/2024/${id % 12}/item-${id}.${EXTENSIONS[id % 8]}${id % 3 ? "" : `?v=${id % 1000}`}`;
  const agent = (id) =>
    id % 10 === 0
      ? `Mozilla/5.0 (compatible; Examplebot/${id}.0; +https://example.org/bot)`
      : `Mozilla/5.0 (X11; Linux x86_64; rv:${id}.0) Gecko/20100101 Firefox/${id}.0`;
  const names = {
    object: namesOf(plain.names.object.count, url),
    client: namesOf(20_000, (id) => `10.0.${id >> 8}.${id & 255}`),
    agent: namesOf(2000, agent),
  };
  const status = Uint16Array.from(client, () => (random() < 0.03 ? 404 : 200));
  return { ...plain, client, agent: client.map((id) => id % 2000), status, names };
}

/** As `timed`, with the processor's seconds too, which other work on the machine changes less. */
function measured(run) {
  return timed(() => {
    const start = process.cpuUsage();
    const { length } = run();
    const { user, system } = process.cpuUsage(start);
    return { length, cpuSeconds: (user + system) / 1e6 };
  });
}

export function* exploring() {
  const trace = webTrace();
  const name = (column, row) => trace.names[column].get(trace[column][row]);
  const jobs = [
    ["client=10.0.0.8", (row) => name("client", row) === "10.0.0.8"],
    ["extension=gif,jpg", (row) => /\.(gif|jpg)(\?|$)/.test(name("object", row))],
    ["path~^/assets1/", (row) => name("object", row).startsWith("/assets1/")],
    ["bot=false", (row) => !isbot(name("agent", row))],
    ["status>=400", (row) => trace.status[row] >= 400],
    ["bytes>100kB", (row) => trace.bytes[row] > 1e5],
  ];
  for (const [where, accepts] of jobs) {
    const ours = measured(() => cs.filterTrace(trace, { where }));
    const start = performance.now();
    const { length } = cs.filterTrace(trace, accepts);
    const callbackSeconds = (performance.now() - start) / 1000;
    if (length !== ours.length) throw new Error(`${where} keeps ${ours.length} requests, and its callback ${length}.`);
    yield {
      "Filter on 10M requests": `\`${where}\``,
      Kept: cs.formatPercent(length / trace.length),
      Seconds: ours.seconds.toFixed(2),
      "CPU seconds": ours.cpuSeconds.toFixed(2),
      "Times a callback's speed": (callbackSeconds / ours.seconds).toFixed(1),
    };
  }
}
