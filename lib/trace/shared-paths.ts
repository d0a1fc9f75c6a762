// One path on several hosts counts as one object, though a cache would hold a copy for each.
import { counted, quote } from "../base/text.js";
import { UNKNOWN_LABEL, splitObjectName, type Trace } from "./trace.js";

/** How many paths were asked of several hosts, and the first of them in the alphabet. */
export interface SharedPaths {
  count: number;
  example: string;
}

/** For an object that was asked of several hosts. A whole URL has its host in it, and is no such path. */
export function sharedPathOf(name: string): SharedPaths {
  const path = splitObjectName(name).object;
  return path.startsWith("/") ? { count: 1, example: path } : { count: 0, example: "" };
}

export function joinSharedPaths(parts: readonly SharedPaths[]): SharedPaths {
  const found = parts.filter(({ count }) => count > 0);
  const [example = ""] = found.map((part) => part.example).sort();
  return { count: found.reduce((sum, { count }) => sum + count, 0), example };
}

export function sharedPathWarning({ count, example }: SharedPaths): string[] {
  if (count === 0) return [];
  return [
    `The log has ${counted(count, "path")} on more than one host, such as ${quote(example)}, and each counts as one object. ` +
      "Unless the hosts serve the same content, this overstates what a cache saves: pass --include-host.",
  ];
}

export function sharedPathsIn({ host, object, names }: Trace): SharedPaths {
  let shared = joinSharedPaths([]);
  if (!host || !names.host || names.host.count < 2) return shared;
  const hosts = names.host;
  const unknown = hosts.find(UNKNOWN_LABEL);
  const [UNSEEN, SETTLED] = [-1, -2];
  const firstHost = new Int32Array(names.object.count).fill(UNSEEN);
  for (let row = 0; row < object.length; row++) {
    const first = firstHost[object[row]];
    if (first === host[row] || first === SETTLED || host[row] === unknown) continue;
    if (first === UNSEEN) firstHost[object[row]] = host[row];
    else if (hosts.get(first).toLowerCase() !== hosts.get(host[row]).toLowerCase()) {
      firstHost[object[row]] = SETTLED;
      shared = joinSharedPaths([shared, sharedPathOf(names.object.get(object[row]))]);
    }
  }
  return shared;
}
