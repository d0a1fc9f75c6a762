// The steps of the build that follow tsc: the WebAssembly, and the programs that are shipped as a few large files.
import { chmodSync, copyFileSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { buildSync } from "esbuild";
import { compileWasm } from "./compile-wasm.js";

const wasm = await compileWasm();
mkdirSync("dist/wasm", { recursive: true });
writeFileSync("dist/wasm/compiled.cjs", `module.exports = ${wasm};\n`);

const forNode = { bundle: true, format: "esm", platform: "node", logLevel: "error" };

// Spark sends its executors one file, which must run without node_modules.
buildSync({
  ...forNode,
  entryPoints: ["dist/engines/spark/task.js"],
  outfile: "dist/engines/spark/task.mjs",
  banner: {
    js: `import { createRequire as requireFrom } from "node:module"; const require = requireFrom(import.meta.url);
const BUNDLED_WASM = ${wasm};`,
  },
  external: ["@duckdb/node-api"],
});
copyFileSync("lib/engines/spark/driver.py", "dist/engines/spark/driver.py");

// Node takes about 2 ms to load a module, and the command and its threads need hundreds. So each gets one file.
const fromSource = { ...forNode, packages: "external", target: "node20" };
// As CommonJS, a module and the packages that it needs still start only when a command first imports it.
buildSync({
  ...fromSource,
  format: "cjs",
  entryPoints: ["lib/cli/main.ts"],
  outfile: "dist/cli/command.cjs",
  banner: { js: '"use strict"; const bundleUrl = require("node:url").pathToFileURL(__filename).href;' },
  define: { "import.meta.url": "bundleUrl" },
});
// Node 21, and 22 before 22.12, cannot require a package that is an ES module. They get the compiler's own files.
const LAUNCHER = `#!/usr/bin/env node
import { createRequire } from "node:module";
if (process.features.require_module) createRequire(import.meta.url)("./command.cjs");
else await import("./unbundled.js");
`;
renameSync("dist/cli/main.js", "dist/cli/unbundled.js");
writeFileSync("dist/cli/main.js", LAUNCHER);
for (const worker of ["engines/worker", "engines/sweep-worker", "report/sections-worker"])
  buildSync({ ...fromSource, entryPoints: [`lib/${worker}.ts`], outfile: `dist/${worker}.js` });

buildSync({
  entryPoints: ["dist/report/browser.js"],
  outfile: "dist/report/browser.min.js",
  bundle: true,
  minify: true,
  logLevel: "error",
});
chmodSync("dist/cli/main.js", 0o755);
