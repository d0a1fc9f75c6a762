import { join } from "node:path";
import { expect, test } from "vitest";
import { datasetPath, synth, writeTrace } from "../../lib/index.js";
import { folder } from "../support/files.js";
import { NOTEBOOKS, figuresOf, runOn, textsOf } from "../support/notebooks.js";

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

test.concurrent.each(NOTEBOOKS)(
  "%s runs every step on a user's file, and never shows its folder in a figure",
  async (name) => {
    const notebook = await runOn(name, OTHER_INPUTS[name] ?? trace);
    expect(textsOf(notebook).filter((text) => /^Not for |\b(NaN|undefined|Infinity)\b/.test(text))).toEqual([]);
    const figures = figuresOf(notebook);
    expect(figures.length).toBeGreaterThan(0);
    expect(
      figures.filter(({ data }) => !data.some(({ y, z }) => (z ?? y).flat().some((value) => value !== null))),
    ).toEqual([]);
    expect(JSON.stringify(figures)).not.toContain(place);
  },
);
