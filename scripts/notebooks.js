// Regenerates what is derived, in order: datasets/measured/, the notebooks' outputs, and notebooks/README.md's tables.
// With arguments, only the traces and notebooks whose names contain one are redone; "measured" names all the traces.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { runNotebook } from "../dist/index.js";
import { TRACES, measureTrace } from "./measure-traces.js";
import { withVerdicts } from "./verdicts.js";

const wanted = process.argv.slice(2);
const isWanted = (name) => wanted.length === 0 || wanted.some((part) => name.includes(part));
const reference = process.env.CACHESCOPE_REFERENCE;

for (const key of Object.keys(TRACES).filter((key) => isWanted(`measured/${key}`))) {
  console.log(reference ? `Measuring ${key}` : `Keeping the measurements of ${key}: CACHESCOPE_REFERENCE is not set.`);
  mkdirSync("datasets/measured", { recursive: true });
  if (reference) writeFileSync(`datasets/measured/${key}.json`, await measureTrace(key, reference));
}
for (const name of readdirSync("notebooks").filter((file) => file.endsWith(".ipynb") && isWanted(file))) {
  console.log(`Running ${name}`);
  await runNotebook(`notebooks/${name}`, { out: `notebooks/${name}` });
}
writeFileSync("notebooks/README.md", withVerdicts(readFileSync("notebooks/README.md", "utf8"), "notebooks"));
