// The steps of the build that follow tsc: the WebAssembly, and the programs that are shipped as a few large files.
import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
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

// Node takes about 2 ms to load a module, and the command and its threads need hundreds. So they get a few large ones.
const fromSource = { ...forNode, packages: "external", target: "node20" };
buildSync({
  ...fromSource,
  entryPoints: ["lib/cli/main.ts"],
  outdir: "dist/cli",
  splitting: true,
  chunkNames: "part-[hash]",
});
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
