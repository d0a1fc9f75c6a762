import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

let root: string | undefined;

export function newFolder() {
  root ??= mkdtempSync(join(tmpdir(), "cachescope-test-"));
  return mkdtempSync(join(root, "case-"));
}

/** Called after each file of tests. */
export function removeFolders() {
  if (root) rmSync(root, { recursive: true, force: true });
  root = undefined;
}
