import { describe, expect, test } from "vitest";
import { seededRandom } from "../../lib/base/random.js";
import {
  cacheability,
  checkFindings,
  checkTrace,
  filterTrace,
  readTrace,
  simulate,
  synth,
  traceFromRows,
  writeTrace,
} from "../../lib/index.js";
import { cachescope, file, rowsOf } from "../support/files.js";

const [HOUR, DAY] = [3600, 86_400];
const random = seededRandom(1);
const pick = (count) => Math.floor(count * random());
const many = (length, make) => Array.from({ length }, (_, i) => make(i));

/** A synthetic day of independent requests from 200 clients. */
const CLEAN = rowsOf(synth.independent({ requests: 5000, objects: 2000, days: 1 })).map(({ time, object }) => ({
  time,
  object: `/${object}`,
  client: `c${pick(200)}`,
}));
const START = CLEAN[0].time;

const polls = (seconds, row = {}) =>
  many(500, (i) => ({ time: START + i * seconds, object: "/health", client: "monitor", ...row }));
const walk = (row) => many(600, (i) => ({ time: START + DAY * random(), object: `/old/${i}`, ...row(i) }));
const reloads = CLEAN.slice(0, 1000).map((row) => ({ ...row, time: row.time + 5 }));
const anomaliesIn = (...rows) => checkTrace(traceFromRows(rows.flat())).anomalies;

test("a clean log raises nothing, and says what was looked for", () => {
  const trace = traceFromRows(CLEAN);
  expect(cacheability(trace).warnings).toEqual([]);
  expect(checkFindings(checkTrace(trace))).toEqual([
    "No stray times, outages, pollers, crawlers or quick repeats stand out among the 5,000 requests.",
  ]);
});

test("a filter that keeps nothing leaves nothing to find", () => {
  expect(checkTrace(filterTrace(traceFromRows(CLEAN), () => false)).anomalies).toEqual([]);
});

test("what a log cannot show is not called absent", () => {
  const result = checkTrace(traceFromRows([{ object: "a" }]));
  expect(result.unchecked).toEqual(["stray", "gap", "poller", "crawler", "repeats"]);
  expect(checkFindings(result)).toEqual([expect.stringMatching(/cannot show .* no times and no clients/)]);
  expect(checkFindings(checkTrace(traceFromRows([])))).toEqual(["There are no requests to check."]);
});

const AGENT = "Mozilla/5.0 (compatible; Googlebot/2.1)";
const BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:120.0) Gecko/20100101 Firefox/120.0";

test.each([
  ["an early line", "stray", [{ ...CLEAN[0], time: 0 }], /^from/],
  ["three late lines", "stray", many(3, (i) => ({ ...CLEAN[i], time: START + 400 * DAY * (i + 1) })), /^to/],
  ["a health check", "poller", polls(10), /object!=\/health/],
  ["a check of the home page", "poller", polls(10, { object: "/1" }), /client!=monitor/],
  ["a client with a comma", "poller", polls(10, { object: "/1", client: "a,b (1)" }), /client!~/],
  ["one crawler", "crawler", walk(() => ({ client: "spider" })), /client!=spider/],
  ["a crawler on a network", "crawler", walk((i) => ({ client: `192.0.2.${i % 200}` })), /client!~\^192/],
  ["a declared bot on any address", "crawler", walk((i) => ({ client: `b${i}`, agent: AGENT })), /bot=false/],
  ["a crawler in disguise", "crawler", walk((i) => ({ client: `b${i}`, agent: BROWSER })), /agent!=Mozilla/],
])("%s is found, and its remedy removes it and nothing else", (_, kind, planted, option) => {
  const trace = traceFromRows([...CLEAN, ...planted]);
  const { anomalies } = checkTrace(trace);
  expect(anomalies).toMatchObject([{ kind, requests: planted.length, without: { requests: CLEAN.length } }]);
  const [{ remedy, effect, advice }] = anomalies;
  expect(Object.entries(remedy).join()).toMatch(option);
  expect(filterTrace(trace, remedy).time).toEqual(Float64Array.from(CLEAN, ({ time }) => time));
  expect(simulate(trace, { size: "10objects" }).warnings).toContain(`${effect} ${advice}`);
});

describe("pollers", () => {
  test("are found without clients, in whole seconds, at a pace that is no whole number", () => {
    const rows = [...CLEAN, ...polls(2.4)].map(({ time, object }) => ({ time: Math.floor(time), object }));
    expect(anomaliesIn(rows)).toMatchObject([{ kind: "poller", effect: expect.stringMatching(/every 2.4 seconds/) }]);
  });

  test("that cannot be filtered out are collapsed, over more than their interval", () => {
    const tabs = many(8, (i) => polls(100, { object: "/1", client: `c${i}` }).slice(0, 200));
    const [anomaly] = anomaliesIn(CLEAN, ...tabs);
    expect(anomaly).toMatchObject({ kind: "poller", remedy: { collapse: "240s" } });
    expect(anomaly.without.requests).toBeLessThanOrEqual(CLEAN.length + 8);
  });

  test("are not a brief burst at a steady pace", () => {
    expect(anomaliesIn(CLEAN, polls(0.01)).map(({ kind }) => kind)).toEqual(["repeats"]);
  });

  test("with a hostile URL give advice that a shell reads as one word", () => {
    const [{ advice }] = anomaliesIn(CLEAN, polls(10, { object: "/a';$(b)" }));
    expect(advice).toContain(String.raw`--where 'object!=/a'\'';$(b)'`);
  });
});

describe("repeats", () => {
  test("are counted exactly", () => {
    const [anomaly] = anomaliesIn(CLEAN, reloads);
    expect(anomaly.kind).toBe("repeats");
    expect(anomaly.requests).toBe(CLEAN.length + reloads.length - anomaly.without.requests);
    expect(anomaly.requests).toBeGreaterThanOrEqual(reloads.length);
  });

  test("that one busy proxy makes by chance are none", () => {
    const fast = CLEAN.map((row) => ({ ...row, client: "proxy", time: START + (row.time - START) / 200 }));
    expect(anomaliesIn(fast)).toEqual([]);
  });

  test("that are fragments do not trouble an analysis that follows ranges", () => {
    const part = (rangeStart) => (row) => ({ ...row, bytes: 10, rangeStart, totalSize: 20 });
    const trace = traceFromRows([...CLEAN.map(part(0)), ...reloads.map(part(10))]);
    expect(cacheability(trace).warnings).toEqual([expect.stringMatching(/--collapse 60s, or .* --identity ranges/)]);
    expect(cacheability(trace, { identity: "ranges" }).warnings).toEqual([]);
  });
});

describe("outages", () => {
  const month = many(20_000, (i) => ({ time: 30 * DAY * random(), object: i }));
  const hourOf = ({ time }) => (time % DAY) / HOUR;
  const office = month.filter((row) => hourOf(row) > 8 && hourOf(row) < 18 && Math.floor(row.time / DAY) % 7 < 5);

  test("are not nights, weekends, or the silence between the stamps of a coarse clock", () => {
    expect(anomaliesIn(office)).toEqual([]);
    expect(anomaliesIn(month.map((row) => ({ ...row, time: DAY * Math.floor(row.time / DAY) })))).toEqual([]);
  });

  test("are named with about the requests that were lost, and the remedy keeps the busier side", () => {
    const kept = month.filter(({ time }) => time < 10 * DAY || time > 13 * DAY);
    const [anomaly] = anomaliesIn(kept);
    expect(anomaly).toMatchObject({ kind: "gap", effect: expect.stringMatching(/3 days from 1970-01-10 23:5/) });
    expect(anomaly.requests / (month.length - kept.length)).toBeCloseTo(1, 1);
    expect(anomaly.without.requests).toBe(kept.filter(({ time }) => time > 13 * DAY).length);
  });
});

test("the command's advice, typed as it stands, leaves a clean log", async () => {
  const path = file("", "log.csv");
  await writeTrace(traceFromRows([...CLEAN, ...reloads, ...polls(10), { ...CLEAN[0], time: 0 }]), path);
  const { anomalies } = JSON.parse(cachescope(["check", path, "--json"]).stdout);
  expect(anomalies.map(({ kind }) => kind)).toEqual(["stray", "poller", "repeats"]);
  expect(anomalies[0].effect).toContain("log.csv, line 2");
  const flags = anomalies.flatMap(({ advice }) => /(--\w+) '?([^ ']*\w)/.exec(advice).slice(1));
  expect(JSON.parse(cachescope(["check", path, "--json", ...flags]).stdout).anomalies).toEqual([]);
  const remedies = Object.assign({}, ...anomalies.map(({ remedy }) => remedy));
  expect(cacheability(await readTrace(path, remedies)).warnings).toEqual([]);
});
