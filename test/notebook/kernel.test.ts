import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { KernelClient } from "../../lib/notebook/kernel-client.js";
import { folder } from "../support/files.js";

const cwd = folder({ "package.json": "{}", "node_modules/.keep": "", "log.csv": `url\n${"/a\n".repeat(1000)}` });
let kernel;
beforeAll(async () => {
  kernel = await KernelClient.start(cwd);
  await run(`import * as cs from "cachescope"; let kept = 41, laps = 0;
    const pause = () => new Promise((done) => setTimeout(done, 1));
    const spin = () => { console.log("stop me"); for (;;); };`);
});
afterAll(() => kernel.stop());

/** Runs a cell, and interrupts it once it asks for that. Returns its last value, or its error. */
async function run(code) {
  let value;
  const reply = await kernel.execute(code, ({ type, content }) => {
    if (content.text === "stop me\n") kernel.interrupt();
    if (type === "execute_result") value = content.data["text/plain"];
  });
  return reply.status === "ok" ? value : `${reply.ename}: ${reply.evalue}`;
}

test.each([
  ["a loop", "spin()"],
  ["a loop after an await", "await pause(); spin()"],
  ["a loop in an async function", "await (async () => { await pause(); spin(); })()"],
  ["a wait without end", 'console.log("stop me"); await new Promise(() => {})'],
  ["a loop of settled promises", 'console.log("stop me"); for (;;) await null;'],
  ["a loop that catches errors", 'console.log("stop me"); for (;;) try { await pause(); laps++; } catch {}'],
  [
    "an analysis in a promise's callback",
    'await cs.readTrace("log.csv").then((trace) => { console.log("stop me"); for (;;) cs.cacheability(trace); })',
  ],
  ["a cell that declares a variable anew", "await pause(); let kept: number = spin();"],
])("an interrupt stops %s, and the variables are kept", async (_, code) => {
  expect(await run(code)).toMatch(/^Interrupted/);
  expect(await run("const before = laps; await pause(); await pause(); [kept, laps - before]")).toBe("[ 41, 0 ]");
});

test("an interrupt between cells stops nothing", async () => {
  kernel.interrupt();
  await sleep(50);
  expect(await run("await pause(); kept + 1")).toBe("42");
});

test("await keeps its meaning", async () => {
  const code = `class Box { #n = 2; async twice(x = 3) { await null; return this.#n * x; } }
    async function* count() { yield 1; yield await new Box().twice(); }
    const seen = []; for await (const n of count()) seen.push(n);
    try { await Promise.reject(7n); } catch (error) { seen.push(error); } finally { seen.push({ ...{ kept } }); }
    seen`;
  expect(await run(code)).toBe("[ 1, 6, 7n, { kept: 41 } ]");
});

test("a package that is installed while the kernel runs can be imported", async () => {
  const code = 'import { answer } from "late"; answer + kept';
  expect(await run(code)).toMatch(/Cannot find module 'late'/);
  mkdirSync(join(cwd, "node_modules/late"));
  writeFileSync(join(cwd, "node_modules/late/index.js"), "exports.answer = 1;");
  writeFileSync(join(cwd, "node_modules/late/index.d.ts"), "export const answer: number;");
  writeFileSync(join(cwd, "package.json"), '{ "dependencies": { "late": "1" } }');
  await vi.waitFor(async () => expect(await run(code)).toBe("42"), { timeout: 20_000, interval: 500 });
});

test("jstat and simple-statistics are there in any folder, with types", async () => {
  await run('import jStat from "jstat"; import * as ss from "simple-statistics"; const { normal } = jStat;');
  expect(await run("[normal.cdf(0, 0, 1), ss.median([1, 2, 9])]")).toBe("[ 0.5, 2 ]");
  expect(await run('jStat.normal.cdf("0", 0, 1); ss.median("1")')).toMatch(/not assignable[^]*not assignable/);
});
