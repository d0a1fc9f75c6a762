import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { simulate, sizeCache, synth, traceFromRows } from "../../lib/index.js";
import { serverFindings } from "../../lib/report/server-findings.js";
import { serverSettings } from "../../lib/simulate/servers/options.js";
import { ruleByRule, serverOutcomes } from "../../lib/simulate/servers/simulate.js";

const [COOKIE, SET_COOKIE, AUTHORIZATION] = [2, 4, 8];
const T = 1_700_000_000;

/** A log with every header. A row is a time, or a time and what differs from `usual`. */
function logOf(rows, usual = {}) {
  const trace = traceFromRows(
    rows.map((row) => {
      const [time, own] = [row].flat();
      const plain = {
        object: "/a",
        bytes: 100,
        method: "GET",
        status: 200,
        cacheControl: "max-age=10",
        vary: "-",
        flags: 0,
      };
      return { ...plain, ...usual, ...own, time: T + time };
    }),
  );
  return { ...trace, input: { ...trace.input, logged: ["cookie", "setCookie", "authorization"] } };
}

function outcomesOf(options, rows, usual) {
  const { outcomes, names } = serverOutcomes(logOf(rows, usual), options);
  return [...outcomes].map((code) => names[code]).join(" ");
}

const cases = (like, table) =>
  test.each(table)("%s", (_, options, usual, rows, expected) =>
    expect(outcomesOf({ like, ...options }, rows, usual)).toBe(expected),
  );
const control = (cacheControl, more = {}) => ({ cacheControl, ...more });
const encodings = ["gzip, br", "gzip,br", "gzip", "gzip"].map((acceptEncoding, time) => [time, { acceptEncoding }]);
const files = (names, bytes = 100) => [...names].map((name, at) => [at / 100, { object: `/${name}`, bytes }]);

describe("nginx", () =>
  cases("nginx", [
    ["a copy lasts to the end of its last whole second", {}, {}, [0.9, 10.99, 11], "first hit expired"],
    ["without a lifetime nothing is stored", {}, control("-"), [0, 1], "noLifetime noLifetime"],
    [
      "the first matching status gives the lifetime",
      { valid: "404 1s, any 1h" },
      control("-", { status: 404 }),
      [0, 1, 2],
      "first hit expired",
    ],
    ["any status is stored if it states a lifetime", {}, { status: 500 }, [0, 1], "first hit"],
    ["a status that is not listed is not", { ttl: "1m" }, control("-", { status: 404 }), [0, 1], "status status"],
    ["s-maxage outranks max-age", {}, control("max-age=0, s-maxage=5"), [0, 1], "first hit"],
    ["private with a field still refuses", {}, control('max-age=9, private="x"'), [0, 1], "uncacheable uncacheable"],
    [
      "Age, cookies and credentials of requests are overlooked",
      {},
      { age: 99, flags: COOKIE | AUTHORIZATION },
      [0, 1],
      "first hit",
    ],
    ["Set-Cookie refuses", {}, { flags: SET_COOKIE }, [0, 1], "setCookie setCookie"],
    [
      "ignored headers do not",
      { ignoreHeaders: "Set-Cookie Cache-Control", ttl: 5 },
      control("no-store", { flags: SET_COOKIE }),
      [0, 1],
      "first hit",
    ],
    [
      "variants go by the raw header, less its spaces",
      {},
      { vary: "Accept-Encoding" },
      encodings,
      "first hit vary hit",
    ],
    ["a POST invalidates nothing", {}, {}, [0, [1, { method: "POST" }], 2], "first method hit"],
    [
      "a HEAD, a range or a 304 fills the cache",
      {},
      {},
      [[0, { method: "HEAD" }], 1, [20, { status: 206 }], 21, [40, { status: 304 }], 41],
      "first hit expired hit expired hit",
    ],
    [
      "a new ETag is not seen until the copy expires",
      { revalidate: true },
      {},
      [
        [0, { etag: "1" }],
        [11, { etag: "1" }],
        [12, { etag: "2" }],
        [30, { etag: "2" }],
      ],
      "first revalidated hit changed",
    ],
    [
      "a copy that was removed, but would have expired anyway",
      { inactive: "5s" },
      {},
      [0, 9, 99],
      "first inactive expired",
    ],
    ["min_uses", { minUses: 3 }, {}, [0, 1, 2, 3], "admission admission admission hit"],
    [
      "inactive removes a fresh copy, and forgets uses",
      { inactive: "5s", minUses: 2 },
      control("max-age=99"),
      [0, 1, 2, 30, 31, 32],
      "admission admission hit admission admission hit",
    ],
    ["each request fetches during a fetch", { fetchTime: "1s" }, {}, [0, 0.5, 1.1], "first concurrent hit"],
    [
      "the lock holds back only requests for a new object",
      { fetchTime: "1s", lock: true },
      {},
      [0, 0.5, 20, 20.5],
      "first waited expired expired",
    ],
    ["the lock times out", { fetchTime: "7s", lock: true }, {}, [0, 1], "first concurrent"],
    [
      "stale while updating",
      { fetchTime: "1s", useStale: "updating" },
      {},
      [0, 99, 99.5, 101],
      "first expired stale hit",
    ],
    ["in the background too", { useStale: "updating", backgroundUpdate: true }, {}, [0, 99, 100], "first stale hit"],
    [
      "stale in place of an error",
      { useStale: "http_500" },
      {},
      [0, [20, control("-", { status: 500 })], [21, control("-", { status: 503 })]],
      "first stale status",
    ],
    [
      "times are of the ends of requests",
      {},
      {},
      [
        [1, { responseTime: 0.2 }],
        [2, { responseTime: 2 }],
      ],
      "concurrent first",
    ],
    [
      "the manager evicts only when it wakes",
      { size: 3 * 4096 },
      control("max-age=99"),
      [...files("abcda"), [11, { object: "/b" }], [12, { object: "/d" }]],
      "first first first first hit evicted hit",
    ],
    [
      "a key without the query",
      { cacheKey: "$uri$arg_p" },
      {},
      ["?p=1&x=1", "?x=2&p=1", "?p=2"].map((query, time) => [time, { object: `/a${query}` }]),
      "first hit query",
    ],
    [
      "the default key has no host",
      {},
      {},
      [
        [0, { host: "a" }],
        [1, { host: "b" }],
      ],
      "first hit",
    ],
  ]));

describe("Varnish", () =>
  cases("varnish", [
    ["120 s by default, and 10 s of grace", {}, control("-"), [0, 119, 129, 130, 260], "first hit stale hit expired"],
    [
      "stale-while-revalidate sets the grace",
      {},
      control("max-age=10, stale-while-revalidate=0"),
      [0, 10.01],
      "first expired",
    ],
    ["Age counts", { grace: 0 }, { age: 7 }, [0, 2, 4], "first hit expired"],
    [
      "its own Age in the log does not",
      {},
      {},
      [
        [0, { age: 0 }],
        [15, { age: 15 }],
        [16, { age: 1 }],
      ],
      "first stale hit",
    ],
    [
      "nor does the Expires of the stale copy",
      {},
      control("-"),
      [
        [0, { expires: T + 5 }],
        [6, { expires: T + 5 }],
        [7, { expires: T + 11 }],
      ],
      "first stale hit",
    ],
    [
      "cookies and credentials pass",
      {},
      {},
      [0, [1, { flags: COOKIE }], [2, { flags: AUTHORIZATION }], 3],
      "first cookie authorization hit",
    ],
    ["a 404 is cached", {}, control("-", { status: 404 }), [0, 1], "first hit"],
    ["a 302 only with a lifetime", {}, { status: 302 }, [[0, control("-")], 1, 2], "status status hit"],
    ["a 500 never", {}, { status: 500 }, [0, 1], "status status"],
    ["one body serves every encoding", {}, { vary: "Accept-Encoding" }, encodings, "first hit hit hit"],
    ["requests wait for a fetch", { fetchTime: 1 }, {}, [0, 0.5], "first waited"],
    [
      "but not after a reply that could not be stored",
      { fetchTime: 1 },
      {},
      [[0, control("private")], 2, 2.5],
      "uncacheable uncacheable concurrent",
    ],
    ["such a reply ousts a copy in grace", {}, {}, [0, [11, control("private")], 12], "first stale uncacheable"],
    ["a kept copy is revalidated", { keep: "1m" }, { etag: "1" }, [0, 30, 200], "first revalidated expired"],
    [
      "a hit within 2 s does not move a copy up",
      { size: 25_000 },
      {},
      files("abaca", 10_000),
      "first first hit first evicted",
    ],
    [
      "an expired copy frees its room",
      { size: 25_000 },
      { bytes: 10_000 },
      [[0, control("max-age=99")], [1, { object: "/b" }], [30, { object: "/c" }], 31],
      "first first first hit",
    ],
    [
      "the key has the host",
      {},
      {},
      [
        [0, { host: "a" }],
        [1, { host: "b" }],
      ],
      "first first",
    ],
  ]));

test("Varnish gives up on an object that needs more than 50 evictions", () => {
  const small = Array.from({ length: 100 }, (_, id) => [0, { object: `/${id}` }]);
  const outcomes = outcomesOf({ like: "varnish", size: 40_000 }, [
    ...small,
    [1, { bytes: 35_000 }],
    [1, { object: "/50" }],
    [1, { object: "/49" }],
  ]);
  expect(outcomes.split(" ").slice(100)).toEqual(["noRoom", "hit", "evicted"]);
});

describe("RFC 9111", () =>
  cases("http", [
    [
      "an unsafe method invalidates every variant, unless it fails",
      {},
      { vary: "Origin", origin: "x" },
      [0, [1, { method: "PUT", status: 403 }], 2, [3, { method: "DELETE", origin: "y" }], 4, 5],
      "first method hit method invalidated hit",
    ],
    ["Set-Cookie is no obstacle", {}, { flags: SET_COOKIE }, [0, 1], "first hit"],
    [
      "must-revalidate admits credentials, and forbids stale replies",
      {},
      control("max-age=5, must-revalidate, stale-while-revalidate=60", { flags: AUTHORIZATION }),
      [0, 1, 6],
      "first hit expired",
    ],
    ["so does s-maxage", {}, control("s-maxage=5, stale-while-revalidate=60"), [0, 6], "first expired"],
    ["Vary: * never matches", {}, { vary: "Origin, *" }, [0, 1], "uncacheable uncacheable"],
    ["any final status is stored with a lifetime", {}, { status: 503 }, [0, 1], "first hit"],
    [
      "a range is served from a whole copy, but not stored",
      {},
      {},
      [[0, { status: 206 }], 1, [2, { status: 206 }]],
      "partial partial hit",
    ],
    [
      "an Expires that is no date has passed",
      { ttl: "1h" },
      control("-", { expires: 0 }),
      [0, 1],
      "uncacheable uncacheable",
    ],
    ["a largest size", { maxObjectSize: 99 }, {}, [0, 1], "tooLarge tooLarge"],
  ]));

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
      /^To reach 55.0% of requests, use keys_zone=cache:1m max_size=\d+k inactive=10m$/,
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
