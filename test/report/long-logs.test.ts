import { appendFileSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { dataset, readTrace, writeTrace } from "../../lib/index.js";
import { composeReport } from "../../lib/report/report.js";
import { sampledShare } from "../../lib/report/subject.js";
import { cachescope, file, folder } from "../support/files.js";

const LOG = (await writeTrace(dataset("site", { requests: 6000 }), file("", "site.csv"))).out;

test("only a log of many requests and many objects is sampled", () => {
  const shareOf = ([requests, objects]) => sampledShare({ description: { requests, objects } });
  expect(
    [
      [1e6, 1e6],
      [1e8, 5e4],
      [1e7, 1e6],
      [1e7, 1e5],
    ].map(shareOf),
  ).toEqual([1, 1, 0.05, 0.25]);
});

test("sections that are written side by side make the same page", async () => {
  const trace = await readTrace(LOG);
  const [alone, shared] = [{ threads: 1 }, { threads: 3, leastRequestsForThreads: 0 }];
  expect(await composeReport({ trace }, {}, shared)).toEqual(await composeReport({ trace }, {}, alone));
});

test("with --state the report is the same, and is made anew only when a log changes", () => {
  const logs = folder({ "a.csv": readFileSync(LOG, "utf8").split("\n").slice(0, 400).join("\n") + "\n" });
  const [state, log] = [folder(), join(logs, "a.csv")];
  const report = (...flags) => cachescope(["report", log, "--like", "nginx", "--out", "-", ...flags]);
  const savedAt = () => statSync(join(state, readdirSync(state)[0]), { bigint: true }).mtimeNs;
  const [first, time] = [report("--state", state), savedAt()];
  expect([report("--state", state), savedAt()]).toEqual([first, time]);
  appendFileSync(log, readFileSync(log, "utf8").split("\n").at(-2) + "\n");
  const changed = report("--state", state);
  expect([changed.status, changed.stderr]).toEqual([0, expect.stringContaining("400 ")]);
  expect(changed).toEqual(report());
});
