// The packages that notebooks use beside cachescope, and where they are found.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { InputError } from "../base/errors.js";
import { packagePath } from "../base/package.js";

export const STUDY_PACKAGES = { "danfojs-node": "^1.2.0", jstat: "^1.9.6", "simple-statistics": "^8.0.0" };

/** Where they are installed in a folder whose package.json belongs to another project. */
export const PRIVATE_FOLDER = ".cachescope";

function ancestry(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...ancestry(dirname(folder))];
}

/** The folder of a package that is installed in or above `folder`. */
export function findInstalled(name: string, folder: string): string | undefined {
  const found = ancestry(resolve(folder))
    .flatMap((parent) => [parent, join(parent, PRIVATE_FOLDER)])
    .map((parent) => join(parent, "node_modules", name))
    .find((path) => existsSync(join(path, "package.json")));
  return found && realpathSync(found);
}

/** The folder of a package: the study's own copy, or else the one beside cachescope. */
export function findPackage(name: string, study = process.cwd()): string | undefined {
  return findInstalled(name, study) ?? findInstalled(name, packagePath(""));
}

/** Loads the copy that `findPackage` finds, so that cells and the library share one. */
export function loadPackage(name: string): unknown {
  const folder = findPackage(name);
  if (!folder) throw new InputError(`The package ${name} is not installed. Run "cachescope init ." in this folder.`);
  return createRequire(join(folder, "package.json"))(name);
}
