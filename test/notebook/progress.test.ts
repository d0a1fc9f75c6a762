import { afterEach, expect, test, vi } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { startTask } from "../../lib/base/progress.js";
import "../../lib/index.js";
import { KernelClient } from "../../lib/notebook/kernel-client.js";
import { OutputCollector } from "../../lib/notebook/outputs.js";

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

function drawnOn(isTTY, milliseconds) {
  const written = [];
  vi.useFakeTimers();
  vi.stubGlobal("process", { ...process, stderr: { isTTY, columns: 80, write: (text) => written.push(text) } });
  const task = startTask("Reading");
  vi.advanceTimersByTime(milliseconds);
  task.update(0.5, "7 requests");
  task.finish();
  return written;
}

test("long work draws a bar on a terminal and erases it; short work and pipes get none", () => {
  expect(drawnOn(true, 600)).toEqual(["\r\x1b[K[##########..........] 50% Reading: 7 requests", "\r\x1b[K"]);
  expect([drawnOn(true, 100), drawnOn(false, 600)]).toEqual([[], []]);
});

test("in a cell, the bar is redrawn in place and is not saved", async () => {
  const kernel = await KernelClient.start(packagePath(""));
  const [types, lines] = [[], []];
  const collector = new OutputCollector((line) => lines.push(line));
  const outputs = collector.startCell();
  const code = `import * as cs from "cachescope"; let clock = 0; Date.now = () => (clock += 1000); void cs.synth.independent({ requests: 1e5 });`;
  await kernel
    .execute(code, (message) => {
      types.push(message.type);
      collector.add(message);
    })
    .finally(() => kernel.stop());
  expect(types).toEqual(["execute_input", "display_data", "update_display_data", "update_display_data"]);
  expect(lines).toEqual([expect.stringMatching(/ 0% Generating/), expect.stringMatching(/ 65% Generating/), ""]);
  expect(outputs).toEqual([]);
});
