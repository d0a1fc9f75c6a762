import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { simulate, sizeCache, synth, traceFromRows } from "../../lib/index.js";
import { serverFindings } from "../../lib/report/server-findings.js";
import { serverSettings } from "../../lib/simulate/servers/options.js";
import { ruleByRule, serverOutcomes } from "../../lib/simulate/servers/simulate.js";
import { COOKIE, SET_COOKIE, control, logOf, outcomesOf } from "./server-logs.js";

test("with lasting replies, the http profile equals the ideal cache under every policy and admission rule", () => {
  const objects = fc.array(fc.nat(9), { minLength: 1, maxLength: 60, size: "max" });
  const policy = fc.constantFrom("lru", "fifo", "lfu", "gdsf", "sieve", "s3fifo", "arc");
  fc.assert(
    fc.property(objects, policy, fc.nat(60), (ids, policy, size) => {
      const trace = logOf(
        ids.map((id, time) => [time, { object: `/${id}`, bytes: id + 1 }]),
        control("max-age=999"),
      );
      const { hits, savedBytes } = simulate(trace, { policy, size, maxObjectSize: 8 }).results[0];
      expect(simulate(trace, { like: "http", policy, size, maxObjectSize: 8 }).results[0]).toMatchObject({
        hits,
        savedBytes,
      });
    }),
  );
});

test("admission holds for any policy of an ideal cache, and for its ceiling", () => {
  const trace = traceFromRows([..."aaabbbbcccc"].map((object) => ({ object, bytes: object === "c" ? 50 : 5 })));
  const { results, ceiling } = simulate(trace, {
    policy: ["lru", "gdsf", "belady"],
    size: 100,
    minUses: 2,
    maxObjectSize: 10,
  });
  expect([...results, ceiling].map(({ hits }) => hits)).toEqual([3, 3, 3, 3]);
  expect(sizeCache(trace, { target: 0.4, metric: "requests", minUses: 2, models: [] }).capacity).toBe(50);
});

test("ratios are of GETs, and the origin's load counts whole fetches and renewals", () => {
  const rows = [
    [0, { status: 206, rangeStart: 0, bytes: 10, totalSize: 100 }],
    [1, { method: "POST" }],
    2,
    15,
    [16, { flags: COOKIE, status: 304, bytes: 0 }],
  ];
  expect(simulate(logOf(rows), { like: "varnish", size: "1MB" }).results[0]).toMatchObject({
    requests: 4,
    hits: 2,
    bytes: 210,
    originRequests: 3,
    originBytes: 200,
    savedBytes: 10,
  });
});

test("Varnish revalidates a copy for as long as it keeps it, and calls that a miss", () => {
  const { originBytes, run } = serverOutcomes(logOf([0, 30, 200], { etag: "1" }), { like: "varnish", keep: "1m" });
  expect([run.hits, ...originBytes]).toEqual([0, 100, 0, 100]);
});

test("the first step saves what any ideal cache does, and the next pays for fetching whole objects", () => {
  const trace = logOf([0, 1, [2, { method: "POST" }]], { status: 206, rangeStart: 0, bytes: 10, totalSize: 100 });
  expect(
    ruleByRule(trace, { like: "nginx" })
      .steps.slice(0, 2)
      .map(({ byteSavings }) => byteSavings),
  ).toEqual([0.5, -4]);
});

test("nginx counts whole blocks, headers included", () => {
  const peakOf = (bytes) => simulate(logOf([[0, { bytes }]]), { like: "nginx", size: "1MB" }).results[0].peakBytes;
  expect([1, 3400, 3700].map(peakOf)).toEqual([4096, 4096, 8192]);
});

test("settings are data that can be changed by path, and survive JSON", () => {
  const settings = serverSettings({ like: "varnish", grace: 0 });
  const changes = [
    ...settings.changes,
    { prefix: "/s/", rules: { ignoreHeaders: ["cookie"], dropQuery: ["utm_*"], sortQuery: true, forceTtl: 99 } },
  ];
  const config = JSON.parse(JSON.stringify({ ...settings, changes }));
  const visits = (folder) => [
    [0, { object: `${folder}?a=1&b=2` }],
    [50, { object: `${folder}?b=2&utm_id=7&a=1` }],
  ];
  expect(["/s/x", "/t/x"].map((folder) => outcomesOf({ config }, visits(folder), { flags: COOKIE }))).toEqual([
    "first hit",
    "cookie cookie",
  ]);
  expect([...serverOutcomes(logOf([0, 1, 50, 51]), { config: settings }).sources]).toEqual([-1, 0, -1, 2]);
});

describe("on a synthetic site", () => {
  const { object } = synth.independent({ requests: 4000, objects: 600, days: 1 });
  const rows = [...object].map((id, row) => [
    row,
    { object: `/${id}${id % 2 ? ".png" : ""}`, bytes: 5000, flags: id % 5 === 4 ? SET_COOKIE : 0 },
  ]);
  const trace = logOf(rows, control("max-age=9999"));
  const options = { like: "nginx", size: "2MB" };
  const said = serverOutcomes(trace, options).outcomes.map((code) => Number(code === 0));
  const withVerdicts = (isHit, from = 0) =>
    logOf(
      rows.map(([time, own], row) => [time, { ...own, cacheStatus: isHit(said[row]) ? "HIT" : "MISS" }]).slice(from),
      control("max-age=9999"),
    );

  test("verdicts change the agreement, and never the prediction", () => {
    const [right, wrong] = [(hit) => hit, (hit) => !hit].map((isHit) => simulate(withVerdicts(isHit), options));
    expect([right.results[0].agreement, wrong.results[0].agreement]).toEqual([1, 0]);
    expect([right, wrong].map(({ results }) => results[0].outcomes)).toEqual(
      Array(2).fill(simulate(trace, options).results[0].outcomes),
    );
    expect([right.warnings, wrong.warnings]).toEqual([
      [],
      [expect.stringMatching(/^Low agreement.*0\.0%.*"Fresh copy" where the log says MISS/)],
    ]);
  });

  test("sizing doubts a log whose verdicts no size explains, and not one that a small cache wrote", () => {
    const small = serverOutcomes(trace, { like: "nginx", size: "100kB" }).outcomes;
    const warningsOf = (isHit) => {
      const log = logOf(
        rows.map(([time, own], row) => [time, { ...own, cacheStatus: isHit(row) ? "HIT" : "MISS" }]),
        control("max-age=9999"),
      );
      return sizeCache(log, { like: "nginx", target: 0.55, metric: "requests", warmup: 0 }).warnings;
    };
    expect([warningsOf((row) => small[row] === 0), warningsOf((row) => row % 2)]).toEqual([
      [],
      [expect.stringMatching(/^Low agreement/)],
    ]);
  });

  test("a log that begins with a warm cache gets a warm-up, unless one is given", () => {
    const late = withVerdicts((hit) => hit, 1500);
    const [chosen, cold] = [simulate(late, options), simulate(late, { ...options, warmup: 0 })];
    expect(chosen.warnings).toEqual([expect.stringMatching(`already warm.* first ${chosen.warmupRequests} requests`)]);
    const errorOf = ({ results: [run] }) => Math.abs(run.hitRatio - run.loggedHitRatio);
    expect([errorOf(chosen) < 0.01, errorOf(cold) > 0.03]).toEqual([true, true]);
  });

  test("without headers, the range holds the truth, and the result says what to log", () => {
    const bare = traceFromRows(rows.map(([time, { object, bytes }]) => ({ time, object, bytes })));
    const { results, assumptions, logFormat } = simulate(bare, options);
    const truth = simulate(trace, options);
    expect([
      results[0].hitRatioRange[0] < truth.results[0].hitRatio,
      results[0].hitRatioRange[1] > truth.results[0].hitRatio,
    ]).toEqual([true, true]);
    expect([assumptions[0], logFormat, truth.logFormat]).toEqual([
      expect.stringMatching(/no Cache-Control/),
      expect.stringMatching(/cache_control/),
      null,
    ]);
  });

  test("the advised settings reach the target, with a longer inactive where it is needed", () => {
    const advice = sizeCache(trace, { like: "nginx", inactive: "20s", target: 0.55, metric: "requests" });
    const { maxSize, keysZone, inactive } = advice.settings;
    const ratioAt = (size) => simulate(trace, { like: "nginx", size, keysZone, inactive }).results[0].hitRatio;
    expect([ratioAt(maxSize) >= 0.55, ratioAt(Math.round(0.9 * maxSize)) >= 0.55, inactive]).toEqual([
      true,
      false,
      600,
    ]);
    expect(serverFindings(advice)[0]).toMatch(
      /^To reach 55.0% of requests, use "keys_zone=cache:1m max_size=\d+k inactive=10m"\.$/,
    );
  });

  test("a target out of reach names the rule, unless first requests alone put it there", () => {
    const [rule, firsts] = [0.8, 0.99].map((target) =>
      sizeCache(trace, { like: "varnish", target, metric: "requests" }),
    );
    expect([rule.capacity, rule.warnings.at(-1), firsts.warnings.at(-1)]).toEqual([
      null,
      expect.stringMatching(/sets a cookie/),
      expect.stringMatching(/First requests/),
    ]);
  });

  test("the steps run from the ideal cache to the real one, and charge each rule with its own loss", () => {
    const { steps } = ruleByRule(trace, { ...options, size: "1MB" });
    const ends = [simulate(trace).ceiling, simulate(trace, { ...options, size: "1MB" }).results[0]];
    expect([steps[0].hitRatio, steps.at(-1).hitRatio]).toEqual(ends.map(({ hitRatio }) => hitRatio));
    const costly = steps
      .filter((step, at) => at > 0 && step.hitRatio !== steps[at - 1].hitRatio)
      .map(({ rule }) => rule);
    expect(costly).toEqual(["Cookies and credentials", "inactive", "Size"]);
  });
});

test.each([
  [{ like: "squid" }, /--like must be one of nginx, varnish, http/],
  [{ lock: true }, /Pass --like .* to use --lock/],
  [{ like: "nginx", chunks: true }, /does not take --chunks/],
  [{ like: "varnish", inactive: "1m" }, /--inactive is for --like nginx/],
  [{ like: "nginx", policy: "arc" }, /use --like http/],
  [{ like: "nginx", size: "5objects" }, /--size in bytes/],
  [{ like: "nginx", ttl: "soon" }, /--ttl must be a time/],
  [{ like: "nginx", cacheKey: "" }, /single quotes/],
])("%j is refused", (options, message) => expect(() => simulate(logOf([0]), options)).toThrow(message));
