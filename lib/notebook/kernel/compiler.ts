// Sets up the compiler that checks cells.
import { dirname, join } from "node:path";
import type TypeScript from "typescript";
import { packagePath } from "../../base/package.js";
import { STUDY_PACKAGES, findPackage } from "../packages.js";
import { overrideCompiler, ts, tslab, type Converter } from "./tslab.js";

type Host = TypeScript.WatchCompilerHostOfFilesAndCompilerOptions<TypeScript.BuilderProgram>;
type Lookup = "fileExists" | "directoryExists" | "readFile" | "realpath";

const slashed = (path: string): string => path.replaceAll("\\", "/").replace(/\/$/, "");

/**
 * tslab gives the compiler a single timer, which it fires before each cell, and throws if a second is set.
 * The compiler sets a second when node_modules changes. Here any number share the one.
 */
function shareTimer(host: Host): void {
  const setOnlyTimer = host.setTimeout;
  const pending = new Set<{ callback: () => void }>();
  let isSet = false;
  const fireAll = (): void => {
    for (const timer of pending) {
      pending.delete(timer);
      timer.callback();
    }
    isSet = false;
  };
  host.setTimeout = (callback) => {
    const timer = { callback };
    pending.add(timer);
    if (!isSet) setOnlyTimer?.(fireAll, 0);
    isSet = true;
    return timer;
  };
  host.clearTimeout = (timer) => void pending.delete(timer);
}

/** Shows the compiler a package as if it were linked into the node_modules of the notebook's folder. */
function link(name: string, find: () => string | undefined): void {
  const alias = slashed(join(process.cwd(), "node_modules", name));
  const redirect = (path: string): string => {
    const folder = `${path}/`.startsWith(`${alias}/`) ? find() : undefined;
    return folder === undefined ? path : slashed(folder) + path.slice(alias.length);
  };
  const files = ts.sys as unknown as Record<Lookup, (path: string, ...rest: unknown[]) => unknown>;
  for (const method of ["fileExists", "directoryExists", "readFile", "realpath"] as const) {
    const original = files[method];
    files[method] = (path, ...rest) => original(redirect(path), ...rest);
  }
}

/** Returns the maker of tslab's converters, once their compiler is repaired and knows our packages. */
export function prepareCompiler(): (options: { isBrowser: boolean }) => Converter {
  link("cachescope", () => packagePath(""));
  for (const name of Object.keys(STUDY_PACKAGES)) link(name, () => findPackage(name));
  overrideCompiler({
    createWatchProgram(host: Host) {
      shareTimer(host);
      // jstat ships no types.
      host.options.paths = { jstat: [slashed(packagePath("notebooks/support/jstat.d.ts"))] };
      host.options.pathsBasePath = dirname(packagePath("package.json"));
      return ts.createWatchProgram(host);
    },
  });
  return tslab("./converter").createConverter;
}
