import { join } from "node:path";
import * as cs from "cachescope";
import { median } from "simple-statistics";
import { CACHESCOPE, runProcess, scratch } from "./peers.js";
import { writeLines } from "./workloads.js";

const REQUESTS = Number(process.env.REQUESTS ?? 1e7);
const FORMAT =
  '$msec "$request" $status $body_bytes_sent "$sent_http_cache_control" "$sent_http_vary" "$http_accept_encoding" ' +
  '"$sent_http_set_cookie" "$http_cookie"';

function cpuSeconds(job) {
  const before = process.cpuUsage();
  job();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

const labels = (texts) => ({ count: texts.length, get: (id) => texts[id], find: (text) => texts.indexOf(text) });

/** A day of synthetic requests, with headers that follow from each object's id. One object in ten varies. */
function withHeaders(trace) {
  const byObject = (choices) => trace.object.map((id) => choices[id % choices.length]);
  return {
    ...trace,
    cacheControl: byObject([0, 0, 0, 0, 1, 1, 2]),
    vary: byObject([0, 0, 0, 0, 0, 0, 0, 0, 0, 1]),
    acceptEncoding: trace.object.map((_, row) => row % 3),
    flags: Uint8Array.from(trace.object, (_, row) => (row % 20 === 0 ? 2 : 0)),
    names: {
      ...trace.names,
      cacheControl: labels(["public, max-age=86400", "max-age=600", "private"]),
      vary: labels(["-", "Accept-Encoding"]),
      acceptEncoding: labels(["gzip, deflate, br", "gzip", "-"]),
    },
    input: { ...trace.input, logged: ["cookie", "setCookie", "authorization"] },
  };
}

function* compared(how, jobs, secondsOf) {
  let plain;
  for (const [name, job] of Object.entries(jobs)) {
    const seconds = median(Array.from({ length: Number(process.env.RUNS ?? 3) }, () => secondsOf(job)));
    plain ??= seconds;
    yield {
      Measured: how,
      Cache: name,
      "CPU seconds": seconds.toFixed(1),
      "Times plain LRU": (seconds / plain).toFixed(1),
    };
  }
}

/** Each profile against plain LRU, at one size and with the infinite cache: as a command on a log, and as a call alone. */
export function* servers() {
  const trace = withHeaders(cs.synth.independent({ requests: REQUESTS, objects: REQUESTS / 10, days: 1 }));
  const { time, object, bytes, names, flags } = trace;
  const label = (column, row) => names[column].get(trace[column][row]);
  const log = writeLines(join(scratch, "cache.log"), REQUESTS, (row) => {
    const headers = ["cacheControl", "vary", "acceptEncoding"].map((column) => `"${label(column, row)}"`).join(" ");
    return `${time[row].toFixed(3)} "GET /assets/${object[row]}.js HTTP/1.1" 200 ${bytes[row]} ${headers} "-" "${flags[row] ? "id=1" : "-"}"\n`;
  });
  const caches = { "Plain LRU": undefined, nginx: "nginx", varnish: "varnish", http: "http" };
  const command = [...CACHESCOPE, "simulate", log, "--log-format", FORMAT, "--size", "10%", "--threads", "1", "--json"];
  yield* compared(
    "The command",
    caches,
    (like) => runProcess([...command, ...(like ? ["--like", like] : [])]).cpuSeconds,
  );
  yield* compared("simulate alone", caches, (like) =>
    cpuSeconds(() => cs.simulate(trace, { like, size: "10%", threads: 1 })),
  );
}
