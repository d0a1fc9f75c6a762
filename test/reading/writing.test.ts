import { lstatSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { dirname } from "node:path";
import { expect, test } from "vitest";
import { csvCell } from "../../lib/base/csv.js";
import { writeFileWhole } from "../../lib/writers/file.js";
import { file } from "../support/files.js";

test("a failure midway leaves the earlier file whole, and nothing beside it", async () => {
  const path = file("earlier");
  function* failing() {
    yield "half";
    throw new Error("broken");
  }
  await expect(writeFileWhole(path, failing())).rejects.toThrow("broken");
  expect([readFileSync(path, "utf8"), readdirSync(dirname(path))]).toEqual(["earlier", ["log"]]);
});

test("a link stays a link", async () => {
  const path = file("earlier");
  symlinkSync(path, `${path}.link`);
  await writeFileWhole(`${path}.link`, ["later"]);
  expect([readFileSync(path, "utf8"), lstatSync(`${path}.link`).isSymbolicLink()]).toEqual(["later", true]);
});

test("CSV keeps formulas as text, and numbers as numbers", () => {
  expect(["=1+1", "+1", "-x", " @a", 'a,"b"', "-", -1, null].map(csvCell)).toEqual([
    "'=1+1",
    "'+1",
    "'-x",
    "' @a",
    '"a,""b"""',
    "-",
    "-1",
    "",
  ]);
});
