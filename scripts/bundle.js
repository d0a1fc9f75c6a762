// The steps of the build that follow tsc: the WebAssembly, and the programs that are shipped as a few large files.
import { chmodSync, copyFileSync, readFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { buildSync } from "esbuild";

const SCANNERS = "dist/wasm/scanners.wasm";
/** The scanners allocate nothing, and lay their memory out themselves. */
const WASM_OPTIONS = ["-O3", "--enable", "simd", "--runtime", "stub", "--noAssert", "--initialMemory", "1"];
const { error, stderr } = await asc.main(["lib/wasm/index.ts", "--outFile", SCANNERS, ...WASM_OPTIONS]);
if (error) throw new Error(stderr.toString());

const forNode = { bundle: true, format: "esm", platform: "node", logLevel: "error" };

// Spark sends its executors one file, which must run without node_modules.
buildSync({
  ...forNode,
  entryPoints: ["dist/engines/spark/task.js"],
  outfile: "dist/engines/spark/task.mjs",
  banner: { js: 'import { createRequire } from "node:module"; const require = createRequire(import.meta.url);' },
  define: { BUNDLED_SCANNERS: JSON.stringify(readFileSync(SCANNERS, "base64")) },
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
