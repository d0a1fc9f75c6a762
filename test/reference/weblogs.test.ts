import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readTrace } from "../../lib/index.js";
import { nearly } from "../support/close.js";
import { cachescope, rowsOf } from "../support/files.js";
import { reference } from "./data.js";

const PARTS = { stats: "windows", jaccard: "lags", timescale: "cacheability", simulate: "results" };

describe.each([
  ["boston.json", "boston-1995.tsv.gz"],
  ["nasa.json", "nasa-19950801.tsv.gz"],
])("%s", (results, log) => {
  const expected = Object.entries(JSON.parse(readFileSync(reference(`expected/${results}`), "utf8")));

  // Counts must be exact: they differ by 1 or more, and the tolerance is 5e-10.
  test.each(expected)("%s", (line, values) => {
    const [command, ...flags] = line.split(" ");
    // The independent program takes every silence for a time without requests.
    if (command === "timescale") flags.push("--gaps", "keep");
    const { status, stdout, stderr } = cachescope([command, reference(`data/weblogs/${log}`), ...flags, "--json"]);
    expect(status).toBe(0);
    const result = JSON.parse(stdout);
    expect(result[PARTS[command]]).toMatchObject(nearly(values));
    // Boston's browsers log their own cache's hits, and its log has outages. Nothing else is worth a warning.
    const known = log.startsWith("boston")
      ? /^Warning: (The log is silent|About \d+% of the requests are for).*\n/gm
      : /^$/;
    expect(stderr.replace(known, "")).toBe("");
  });
});

test("every line of the Calgary log is accounted for, and every request equals a regular expression's reading", async () => {
  const path = reference("data/weblogs/calgary-1994.log.gz");
  const lines = gunzipSync(readFileSync(path)).toString("latin1").trimEnd().split("\n");
  const pattern =
    /^(\S+) \S+ (?:\S+ )?\[(\d+)\/(\w+)\/(\d+):(\S+ \S+)\] "(\S+) +(.*?)(?: +HTTP\/\S*)? *"? (\d{3}) (\d+|-)$/;
  const matches = lines.map((line) => pattern.exec(line));
  const expected = matches
    .filter((match) => match?.[6] === "GET")
    .map(([, client, day, month, year, clock, method, object, status, bytes]) => ({
      time: Date.parse(`${day} ${month} ${year} ${clock}`) / 1000,
      client,
      method,
      object,
      status: Number(status),
      bytes: Number(bytes) || 0,
    }));
  const unreadable = [...matches.keys()].filter((index) => !matches[index]).map((index) => index + 1);

  const trace = await readTrace(path);
  const skippedLines = trace.input.reasons.flatMap(({ examples }) => examples.map(({ line }) => line));
  expect(skippedLines.sort((a, b) => a - b)).toEqual(unreadable);
  expect(trace.input).toMatchObject({
    lines: 125_662,
    requests: expected.length,
    filtered: 125_662 - expected.length - unreadable.length,
    skipped: unreadable.length,
    other: 0,
  });
  expect(rowsOf(trace)).toEqual(expected.sort((a, b) => a.time - b.time));
});
