import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../lib/base/package.js";
import { readTrace, requestAt } from "../../lib/index.js";
import { newFolder } from "./scratch.js";

export const COMMAND = packagePath("dist/cli/main.js");

/** A new folder with the given files in it. */
export function folder(files = {}) {
  const path = newFolder();
  for (const [name, content] of Object.entries<string | Buffer>(files)) {
    mkdirSync(dirname(join(path, name)), { recursive: true });
    writeFileSync(join(path, name), content);
  }
  return path;
}

export function file(content, name = "log") {
  return join(folder({ [name]: content }), name);
}

export const read = (content, options = {}) => readTrace(file(content), options);
export const rowsOf = (trace) => Array.from({ length: trace.length }, (_, row) => requestAt(trace, row));
export const readRows = async (content, options = {}) => rowsOf(await read(content, options));

/** Runs the built command. */
export function cachescope(args, options = {}) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [COMMAND, ...args], {
    encoding: "utf8",
    maxBuffer: 1 << 28,
    ...options,
  });
  return { status, stdout, stderr };
}
