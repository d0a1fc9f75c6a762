import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";

test("no file of the reader imports itself by way of others", () => {
  const root = packagePath("lib/reading");
  const files = readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".ts"));
  const importsOf = (file) =>
    [...readFileSync(join(root, file), "utf8").matchAll(/"(\.\.?\/[^"]+)\.js"/g)].map(
      ([, path]) => `${join(dirname(file), path)}.ts`,
    );
  const left = new Map(files.map((file) => [file, importsOf(file)]));
  // Files that import none of those left are taken away, until only circles remain.
  for (let before = Infinity; left.size < before;) {
    before = left.size;
    for (const [file, imports] of left) if (!imports.some((name) => left.has(name))) left.delete(file);
  }
  expect([files.length > 50, [...left.keys()]]).toEqual([true, []]);
});
