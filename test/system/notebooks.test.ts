import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { runNotebook, synth, writeTrace } from "../../lib/index.js";
import RELEASED from "../fixtures/released-notebooks.json";
import { file, folder } from "../support/files.js";
import { NOTEBOOKS, figuresOf, paramsFor, stored, textsOf } from "../support/notebooks.js";

test.concurrent.each(NOTEBOOKS)("%s prints what is stored in it", async (name) => {
  expect(textsOf(await runNotebook(packagePath(`notebooks/${name}`)))).toEqual(textsOf(stored(name)));
});

const { out: trace } = await writeTrace(synth.access({ days: 3, clients: 12 }), join(folder(), "small.csv"));

// Users have copies of these. The fixture holds the code cells of version 0.1.0, and must never change.
test.concurrent.each(Object.entries(RELEASED))("the released %s still runs", async (_, sources) => {
  const cells = sources.map((source) => ({
    cell_type: "code",
    metadata: { tags: source.startsWith("let trace =") ? ["parameters"] : [] },
    source,
  }));
  const path = file(JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 4 }), "released.ipynb");
  const notebook = await runNotebook(path, { params: paramsFor({ cells }, { trace, scale: 0.02, size: "10MB" }) });
  expect(textsOf(notebook).filter((text) => text.includes("Not for this trace"))).toEqual([]);
  expect(figuresOf(notebook).length).toBeGreaterThan(0);
});
