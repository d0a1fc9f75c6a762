// Installs and compiles whatever is out of date. It uses only Node, since it runs before anything is installed.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`cachescope needs Node 20.19 or later, and this is ${process.version}.`);
  process.exit(1);
}

/** Standard output is kept for the command that follows, which may print JSON. */
function run(command, args, shell = false) {
  const { status } = spawnSync(command, args, { stdio: ["ignore", 2, 2], shell });
  if (status !== 0) process.exit(status ?? 1);
}

function unlessFresh(stamp, inputs, work) {
  const digest = inputs
    .reduce((hash, path) => hash.update(path).update(readFileSync(path)), createHash("sha256"))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  work();
  writeFileSync(stamp, digest);
}

/** npm's own record of what it installed, so that an install made by hand is not repeated. */
function isInstalled() {
  if (!existsSync("node_modules/.package-lock.json")) return false;
  const [wanted, present] = ["package-lock.json", "node_modules/.package-lock.json"].map(
    (path) => JSON.parse(readFileSync(path, "utf8")).packages,
  );
  return Object.entries(wanted).every(
    ([path, { version, optional }]) => path === "" || optional || present[path]?.version === version,
  );
}

// npm runs this script again as `prepare`, at the end of the install below.
if (process.env.CACHESCOPE_INSTALLING) process.exit(0);
if (!isInstalled()) {
  process.env.CACHESCOPE_INSTALLING = "1";
  console.error("Installing dependencies...");
  run("npm", ["ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"], process.platform === "win32");
}

/** The steps after tsc are in a file of their own, since they need what has just been installed. */
const bundle = () => run(process.execPath, ["scripts/bundle.js"]);

const sources = readdirSync("lib", { recursive: true }).filter((path) => /\.(ts|py)$/.test(path));
unlessFresh(
  "dist/.built",
  [
    "package-lock.json",
    "tsconfig.json",
    "scripts/bundle.js",
    "scripts/compile-wasm.js",
    ...sources.sort().map((path) => join("lib", path)),
  ],
  () => {
    console.error("Building...");
    rmSync("dist", { recursive: true, force: true });
    // tslab's own compiler takes the name node_modules/.bin/tsc.
    run(process.execPath, ["node_modules/typescript/bin/tsc"]);
    bundle();
  },
);
