import * as cs from "cachescope";
import { median } from "simple-statistics";

const REQUESTS = Number(process.env.REQUESTS ?? 1e7);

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

/** Each profile against plain LRU: one call of `simulate` for one size, which also runs the infinite cache. */
export function* servers() {
  const bare = cs.synth.independent({ requests: REQUESTS, objects: REQUESTS / 10, days: 1 });
  const trace = withHeaders(bare);
  const jobs = {
    "Plain LRU": () => cs.simulate(trace, { size: "10%", threads: 1 }),
    "Plain FIFO": () => cs.simulate(trace, { size: "10%", threads: 1, policy: "fifo" }),
    ...Object.fromEntries(
      ["nginx", "varnish", "http"].map((like) => [like, () => cs.simulate(trace, { like, size: "10%" })]),
    ),
    "nginx, no headers: three assumptions": () => cs.simulate(bare, { like: "nginx", size: "10%" }),
  };
  let plain;
  for (const [name, job] of Object.entries(jobs)) {
    const seconds = median(Array.from({ length: Number(process.env.RUNS ?? 3) }, () => cpuSeconds(job)));
    plain ??= seconds;
    yield { Cache: name, "CPU seconds": seconds.toFixed(2), "Times plain LRU": (seconds / plain).toFixed(1) };
  }
}
