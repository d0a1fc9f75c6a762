// The kernels work a stretch of 8,192 rows at a time, so these traces are several stretches long.
import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import { withWorkbench } from "../../lib/base/workbench.js";
import { holdTrace } from "../../lib/engines/hold-trace.js";
import { cacheability, simulate, traceFromRows } from "../../lib/index.js";
import { settingsFrom } from "../../lib/reading/options.js";
import { findSources } from "../../lib/reading/source/sources.js";
import { POLICIES } from "../../lib/simulate/policies/index.js";
import { COMMAND, file } from "../support/files.js";

const T = 1699920000;

/** Popular and rare objects with names of every kind of key. One row in 20 is late, and one in 12 moves nothing. */
function requests(length, { areSteady = false } = {}) {
  const random = seededRandom(7);
  const nameOf = (id) => [`/${id}`, `/long/${"path/".repeat(id % 9)}${id}`, `${10n ** 18n + BigInt(id)}`][id % 3];
  return Array.from({ length }, (_, row) => {
    const id = Math.floor(30_000 ** random());
    const time = T + 100 + 5 * row - (random() < 0.05 ? Math.floor(100 * random()) : 0);
    return { time, object: nameOf(id), bytes: !areSteady && random() < 1 / 12 ? 0 : (id * 7919) % 50_000 };
  });
}

const asCsv = (rows) =>
  `time,url,bytes\n${rows.map(({ time, object, bytes }) => `${time},${object},${bytes}\n`).join("")}`;

test.each([
  [{ areSteady: true }, {}],
  [{}, { window: "1d", warmup: 9000 }],
  [{}, { identity: "size" }],
])("plain caches count as their policies do in the request loop, for %j and %j", (shape, options) => {
  const trace = traceFromRows(requests(40_000, shape));
  const size = ["30kB", "1MB", "50MB", "1GB", "1objects", "300objects"];
  // A policy of the user's own always takes the request loop, and an endless TTL sends the infinite cache there.
  const own = ["lru", "sieve"].map((name) => ({ [name]: (context) => POLICIES[name](context) })[name]);
  const fast = simulate(trace, { ...options, size, policy: ["lru", "sieve"] });
  const general = simulate(trace, { ...options, size, policy: own, ttl: "1000d" });
  expect(new Set(fast.results.map(({ hits }) => hits)).size).toBeGreaterThan(8);
  expect([fast.ceiling, fast.results]).toEqual([general.ceiling, general.results]);
});

test.each(["1d", "1min"])("windows of %s are counted as the ledger counts them", (window) => {
  const trace = traceFromRows(requests(40_000));
  expect(cacheability(trace, { window }).windows).toEqual(cacheability(trace, { window, top: 1 }).windows);
});

test.each([1, 3])("tables that grow over many rounds keep every name, on %i threads", async (threads) => {
  const rows = requests(60_000);
  const { sources } = await findSources([file(asCsv(rows))]);
  const settings = { ...settingsFrom({ threads }), blockBytes: 50_000 };
  const trace = await holdTrace(sources, settings, { roundBytes: 100_000, bytesBeforeThreads: 0 });
  const inOrder = rows.toSorted((a, b) => a.time - b.time);
  const ids = new Map([...new Set(inOrder.map(({ object }) => object))].map((name, id) => [name, id]));
  expect([...trace.object]).toEqual(inOrder.map(({ object }) => ids.get(object)));
  expect([...trace.bytes]).toEqual(inOrder.map(({ bytes }) => bytes));
  expect([...ids.values()].map((id) => trace.names.object.get(id))).toEqual([...ids.keys()]);
});

test("a workbench inside another has memory of its own, and none hands out more than it has", () => {
  withWorkbench(8, (outer) => {
    const kept = outer.put(Float64Array.of(1.5));
    withWorkbench(8, (inner) => inner.put(Float64Array.of(2.5)));
    expect(kept[0]).toBe(1.5);
    expect(() => outer.take(Uint8Array, 1e8)).toThrow("smaller than its job");
  });
});

test("without WebAssembly, the same kernels give the same results as JavaScript", () => {
  const path = file(asCsv(requests(20_000)));
  const withoutWasm = "--import=data:text/javascript,delete globalThis.WebAssembly.Instance";
  for (const job of [
    ["stats"],
    ["stats", "--memory", "1GB"],
    ["simulate", "--policy", "lru,sieve", "--size", "99kB,9MB"],
  ]) {
    const [usual, plain] = [[], [withoutWasm]].map((flags) =>
      spawnSync(process.execPath, [...flags, COMMAND, ...job, path, "--threads", "1", "--json"], { encoding: "utf8" }),
    );
    expect([plain.status, JSON.parse(plain.stdout).input.requests]).toEqual([0, 20_000]);
    expect(plain.stdout).toBe(usual.stdout);
  }
});
