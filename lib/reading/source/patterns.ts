import { statSync } from "node:fs";
import { join } from "node:path";

export const byName = new Intl.Collator("en", { numeric: true }).compare;

function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/**
 * Parts a pattern into the longest folder that exists as it is spelt, and the rest. The folder's name may then have
 * brackets or be on any drive. Round brackets in the rest are text, unless they hold alternatives.
 */
export function splitPattern(
  pattern: string,
  exists = isFolder,
  platform = process.platform,
): { folder: string; rest: string } {
  const segments = (platform === "win32" ? pattern.replaceAll("\\", "/") : pattern).split("/");
  let length = segments.length - 1;
  const folderOf = (count: number): string =>
    segments
      .slice(0, count)
      .map((name) => `${name}/`)
      .join("");
  while (length > 0 && !exists(folderOf(length))) length--;
  const rest = segments
    .slice(length)
    .join("/")
    .replace(/(?<![?+@!\\])\(([^()|]*)\)/g, "\\($1\\)");
  return { folder: folderOf(length), rest };
}

/** The files below a folder that match a pattern, without hidden ones, in the order of their names. */
export async function filesMatching(folder: string, pattern: string): Promise<string[]> {
  const { glob } = await import("tinyglobby");
  const paths = await glob(pattern, { cwd: folder || undefined });
  return paths.sort(byName).map((path) => join(folder, path));
}
