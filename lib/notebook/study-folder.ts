// Sets a folder up so that its notebooks can import danfojs-node, simple-statistics and jstat.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fileError } from "../base/errors.js";
import { packagePath } from "../base/package.js";
import { listed, printable } from "../base/text.js";
import { writeFileWhole } from "../writers/file.js";
import { PRIVATE_FOLDER, STUDY_PACKAGES, findInstalled, findPackage } from "./packages.js";

const STUDY_NAME = "cachescope-study";
const NAMES = Object.keys(STUDY_PACKAGES);

/** Without our overrides, danfojs-node fetches two files from outside the npm registry. They do not pass to dependents. */
function manifest(): string {
  const { overrides } = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  return `${JSON.stringify({ name: STUDY_NAME, private: true, dependencies: STUDY_PACKAGES, overrides }, null, 2)}\n`;
}

/** Another project's package.json and node_modules are left alone, since it may not even use npm. */
function installFolder(study: string): string {
  const path = join(study, "package.json");
  const isOurs = existsSync(path)
    ? readFileSync(path, "utf8").includes(`"${STUDY_NAME}"`)
    : !existsSync(join(study, "node_modules"));
  return isOurs ? study : join(study, PRIVATE_FOLDER);
}

function npmInstall(folder: string): boolean {
  // None of the three needs an install script. With --prefix, npm ignores any project or workspace above.
  const options = ["--prefix", ".", "--ignore-scripts", "--no-audit", "--no-fund", "--loglevel=error"];
  const shell = process.platform === "win32";
  return spawnSync("npm", ["install", ...options], { cwd: folder, stdio: ["ignore", 2, 2], shell }).status === 0;
}

/**
 * Writes a package.json for the three packages, and installs them unless they can be found already.
 * A failed install is only reported, since most notebooks need none of them.
 */
export async function prepareStudy(study: string, { install }: { install: boolean }): Promise<void> {
  if (NAMES.every((name) => findInstalled(name, study))) return;
  const folder = installFolder(study);
  await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError(error, "write", folder)));
  if (!existsSync(join(folder, "package.json"))) await writeFileWhole(join(folder, "package.json"), [manifest()]);

  const missing = NAMES.filter((name) => !findPackage(name, study));
  if (missing.length === 0) return;
  if (install) console.error(`Installing ${listed(missing)} in ${printable(folder)}. Pass --no-install to skip this.`);
  if (install && npmInstall(folder)) return;
  console.error(`To use ${listed(missing)} in a notebook, run "npm install" in ${printable(folder)}.`);
}
