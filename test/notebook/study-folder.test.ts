import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { findPackage } from "../../lib/notebook/packages.js";
import { prepareStudy } from "../../lib/notebook/study-folder.js";
import { folder } from "../support/files.js";

const json = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

test("a study gets the versions that we test with, and danfo's overrides", async () => {
  const study = folder();
  await prepareStudy(study, { install: false });
  const [ours, theirs] = [json(packagePath("package.json")), json(study, "package.json")];
  expect(Object.keys(theirs.dependencies)).toEqual(["danfojs-node", "jstat", "simple-statistics"]);
  expect({ ...ours.dependencies, ...ours.devDependencies }).toMatchObject(theirs.dependencies);
  expect(Object.keys(theirs.overrides)).toEqual(["xlsx", "@tensorflow/tfjs-node"]);
  expect(ours.dependencies).not.toHaveProperty("danfojs-node");
  await prepareStudy(study, { install: false });
  expect(existsSync(join(study, ".cachescope"))).toBe(false);
});

test("another project's package.json is left alone, and the packages go in a folder of their own", async () => {
  const study = folder({ "package.json": "{}", ".cachescope/node_modules/jstat/package.json": "{}" });
  await prepareStudy(study, { install: false });
  expect([json(study, "package.json"), json(study, ".cachescope/package.json").private]).toEqual([{}, true]);
  expect(findPackage("jstat", join(study, "deeper"))).toBe(join(study, ".cachescope/node_modules/jstat"));
});
