import { join } from "node:path";
import { expect, test } from "vitest";
import { datasetPath, synth, writeTrace } from "../../lib/index.js";
import { folder } from "../support/files.js";
import { NOTEBOOKS, faultsOf, figuresOf, runOn, takesTrace, textsOf } from "../support/notebooks.js";

// notebooks.test.ts reruns each notebook as it is stored, and the reference tests on real logs.
const place = folder();
const { out: trace } = await writeTrace(
  synth.access({ days: 5, clients: 12, visitsPerDay: 200 }),
  join(place, "small.csv"),
);

// A day of that trace has too few popular objects for a law of three pieces.
const { out: denser } = await writeTrace(
  synth.independent({ requests: 40_000, objects: 5000, alpha: 0.8, days: 5 }),
  join(place, "denser.csv"),
);
const OTHER_INPUTS = { "03-popularity.ipynb": denser, "09-capture.ipynb": datasetPath("loopback.pcap.gz") };

test("every notebook runs every step on a user's file, and never shows its folder", async () => {
  const names = NOTEBOOKS.filter(takesTrace);
  const notebooks = await runOn(names.map((name) => [name, OTHER_INPUTS[name] ?? trace]));
  expect(notebooks.map(({ name }) => name)).toEqual(names);
  for (const notebook of notebooks) {
    const skipped = textsOf(notebook).filter((text) => text.startsWith("Not for "));
    expect.soft([...faultsOf(notebook, place), ...skipped], notebook.name).toEqual([]);
    expect.soft(figuresOf(notebook).length, notebook.name).toBeGreaterThan(0);
  }
}, 900_000);
