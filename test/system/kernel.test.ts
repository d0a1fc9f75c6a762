import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { runNotebook } from "../../lib/index.js";
import { cachescope, file } from "../support/files.js";

/** A notebook in a folder of its own, far from any node_modules. Its first cell is tagged `parameters`. */
function notebook(...sources) {
  const cells = sources.map((source, i) => ({
    cell_type: "code",
    metadata: { tags: i === 0 ? ["parameters"] : [] },
    source,
    outputs: [],
  }));
  return file(JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 4 }), "test.ipynb");
}
const printed = (cell) => cell.outputs.flatMap(({ text }) => text ?? []).join("");
const IMPORT = 'import * as cs from "cachescope";';

test("no output is lost, and show sends figures and tables in several forms", async () => {
  const { cells } = await runNotebook(
    notebook(
      `${IMPORT} const bytes = 5, performance = "mine";`,
      "for (let i = 0; i < 5000; i++) console.log(i);",
      `const trace = cs.traceFromRows([{ object: "a", bytes }]); await cs.show(cs.figures.requests(trace), [{ name: "<b>", performance }]);`,
    ),
  );
  expect(printed(cells[1])).toBe(Array.from({ length: 5000 }, (_, i) => `${i}\n`).join(""));
  const [figure, table] = cells[2].outputs.map(({ data }) => data);
  expect(figure).toEqual({
    "application/vnd.plotly.v1+json": expect.objectContaining({ data: expect.any(Array) }),
    "image/png": expect.stringMatching(/^iVBOR/),
    "text/plain": expect.stringMatching(/^Figure: Hits and misses/),
  });
  expect(table).toEqual({
    "text/html": expect.stringMatching(/&lt;b&gt;.*mine/),
    "text/plain": expect.stringMatching(/<b> +mine/),
  });
});

test("parameters are data of the default's type, never code", async () => {
  const path = notebook(
    'let trace = "";\nconst size: number = 1;\nlet fast = true;',
    "console.log(JSON.stringify([trace, size, fast]))",
  );
  const trace = '"; process.exit(3); `${1}` \\';
  const out = `${path}.out.ipynb`;
  expect(
    cachescope(["run", path, "--param", `trace=${trace}`, "--param", "size=1e3", "--param", "fast=false", "--out", out])
      .status,
  ).toBe(0);
  expect(JSON.parse(printed(JSON.parse(readFileSync(out, "utf8")).cells[2]))).toEqual([trace, 1000, false]);
  await expect(runNotebook(path, { params: { size: "1; x()" } })).rejects.toThrow(/size must be a number/);
  await expect(runNotebook(path, { params: { trce: "x" } })).rejects.toThrow(
    /no parameter "trce". Its parameters are trace, size and fast/,
  );
});

test.each([
  [
    "throws",
    'await Promise.reject(new RangeError("the real cause"));',
    1,
    /test.ipynb, cell 2: RangeError: the real cause/,
  ],
  [
    "misuses our types",
    "const text: string = cs.synth.independent().time;",
    1,
    /cell 2: 1:7 - Type 'Float64Array' is not assignable/,
  ],
  [
    "reads a missing log",
    'await cs.readTrace("nope.log");',
    2,
    /cell 2: Cannot read nope.log: no such file or folder.\n$/,
  ],
  ["kills the kernel", "process.exit(7);", 1, /cell 2: The kernel stopped \(exit 7\)/],
])("a cell that %s fails the run with its own error, and nothing is written", (_, code, exit, message) => {
  const path = notebook(IMPORT, code, "1");
  const { status, stderr } = cachescope(["run", path, "--out", `${path}.out.ipynb`]);
  expect(stderr).toMatch(message);
  expect([status, existsSync(`${path}.out.ipynb`)]).toEqual([exit, false]);
});
