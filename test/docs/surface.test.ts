import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";

// surface.js says how the list is extended at a release. No line is ever taken out of it.
test("every released export, type, command, flag and JSON key is still there, and of the same kind", () => {
  const released = readFileSync(packagePath("test/docs/surface.txt"), "utf8").trimEnd().split("\n");
  const listing = execFileSync(process.execPath, [packagePath("test/docs/surface.js")], { maxBuffer: 1 << 26 });
  const present = new Set(String(listing).split("\n"));
  expect(released.length).toBeGreaterThan(2000);
  expect(released.filter((line) => !present.has(line))).toEqual([]);
});
