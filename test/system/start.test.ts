import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { folder } from "../support/files.js";

test.each([
  [[], /synthetic requests[^]*Your cache answers \d+\.\d% of requests\. With \d+ changes it could answer/],
  [["--dataset", "access-2014", "--to", "2014-04-19"], /synthetic requests.*from 2014-04-18[^]*An ideal cache/],
  [["my.csv"], /2 requests for 1 object[^]*would answer 50.0% of requests/],
])("npm start -- %j writes a report in the folder where it is typed", (args, findings) => {
  const cwd = folder({ "my.csv": "url,bytes\n/a,1\n/a,1\n" });
  const { status, stdout } = spawnSync("npm", ["start", "--prefix", packagePath(""), "--", ...args], {
    cwd,
    encoding: "utf8",
  });
  expect([status, readdirSync(cwd)]).toEqual([0, ["my.csv", "report.html"]]);
  expect(stdout).toMatch(findings);
});
