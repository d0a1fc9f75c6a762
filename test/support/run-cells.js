// Runs bundled notebooks one after another in this process, and writes their outputs as JSON.
// A kernel takes about ten seconds to check a notebook's types and to load plotly, whatever the trace. The system
// tests pay that once for each notebook, so the runs on other traces need not.
//
//   node run-cells.js OUT.json '[{ "name": "01-cacheability.ipynb", "params": { "trace": "a.log" } }]'
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import ts from "typescript";
import { packagePath } from "../../dist/base/package.js";
import * as cachescope from "../../dist/index.js";
import { PROGRESS_KEY } from "../../dist/notebook/display.js";
import { showBare } from "../../dist/notebook/show.js";
import { firstGivenBy } from "../../dist/notebook/warnings.js";

const require = createRequire(import.meta.url);
const AsyncFunction = (async () => {}).constructor;

/** Traces are never changed, so the notebooks can share them. */
const traces = new Map();
function readTrace(...values) {
  const key = JSON.stringify(values);
  if (!traces.has(key)) traces.set(key, cachescope.readTrace(...values));
  return traces.get(key);
}
const load = (name) => (name === "cachescope" ? { ...cachescope, readTrace } : require(name));

/** A cell's code. As in the kernel, its last expression is shown. */
function codeOf({ source, metadata }, params) {
  const code = [source].flat().join("");
  if (metadata.tags?.includes("parameters"))
    return [code, ...Object.entries(params).map(([name, value]) => `${name} = ${JSON.stringify(value)};`)].join("\n");
  const last = ts.createSourceFile("cell.ts", code, ts.ScriptTarget.ES2022, true).statements.at(-1);
  if (!ts.isExpressionStatement(last)) return code;
  return `${code.slice(0, last.getStart())}await showBare(${last.expression.getText()});`;
}

async function run({ name, params }) {
  const outputs = [];
  firstGivenBy.clear();
  require("tslab/dist/jupyter").lastWriteDisplayData = (display) => {
    if (!display.metadata[PROGRESS_KEY]) outputs.push(display);
  };
  const { cells } = JSON.parse(readFileSync(packagePath(`notebooks/${name}`), "utf8"));
  const code = cells.filter(({ cell_type }) => cell_type === "code").map((cell) => codeOf(cell, params));
  const script = ts.transpile(code.join("\n"), { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 });
  try {
    await new AsyncFunction("require", "exports", "showBare", script)(load, {}, showBare);
    return { name, cells: [{ outputs }] };
  } catch (error) {
    return { name, cells: [{ outputs }], error: error.stack };
  }
}

// The library draws under a cell, and spells options as code, where it finds this.
globalThis.__tslab__ = {};
const [out, jobs] = process.argv.slice(2);
const notebooks = [];
for (const job of JSON.parse(jobs)) notebooks.push(await run(job));
writeFileSync(out, JSON.stringify(notebooks));
