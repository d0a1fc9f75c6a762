import { mkdir } from "node:fs/promises";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { fileError } from "../base/errors.js";
import { packagePath } from "../base/package.js";
import { writeFileWhole } from "../writers/file.js";

/** Where Jupyter keeps a user's kernels. */
function userDataFolder(): string {
  const { JUPYTER_DATA_DIR, APPDATA, XDG_DATA_HOME } = process.env;
  if (JUPYTER_DATA_DIR) return JUPYTER_DATA_DIR;
  if (process.platform === "darwin") return join(homedir(), "Library", "Jupyter");
  if (process.platform === "win32" && APPDATA) return join(APPDATA, "jupyter");
  return join(XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}

/** Tells Jupyter how to start our kernel: for this user, or in the Python environment at `prefix`. Returns the folder written. */
export async function registerKernel(prefix?: string): Promise<string> {
  const folder = resolve(
    prefix === undefined ? userDataFolder() : join(prefix, "share", "jupyter"),
    "kernels",
    "cachescope",
  );
  await mkdir(folder, { recursive: true }).catch((error) => Promise.reject(fileError(error, "write", folder)));
  const argv = [process.execPath, packagePath("dist/notebook/kernel.js"), "{connection_file}"];
  const spec = { argv, display_name: "TypeScript (cachescope)", language: "typescript" };
  await writeFileWhole(join(folder, "kernel.json"), [`${JSON.stringify(spec, null, 2)}\n`]);
  return folder;
}
