import { describe, expect, test } from "vitest";
import { Places } from "../../lib/advice/log.js";
import { sampleOf } from "../../lib/advice/sample.js";
import { formatPoints } from "../../lib/advice/sentences.js";
import { seededRandom } from "../../lib/base/random.js";
import { advise, dataset, requestAt, serverSettings, simulate, traceFromRows } from "../../lib/index.js";

const sum = (list, key) => list.reduce((total, item) => total + item[key], 0);
const named = ({ actions }) => actions.map(({ kind, target }) => `${kind} ${target}`);

/** A request each second for one of ten pages, which last a day and differ in size, unless `change` says otherwise. */
function logOf(change, count = 1000) {
  const random = seededRandom(1);
  const rows = Array.from({ length: count }, (_, time) => {
    const page = Math.floor(10 * random());
    const row = { time, object: `/a/${page}`, bytes: 1000 + page, status: 200, cacheControl: "max-age=86400" };
    return { ...row, ...change(row, random, page) };
  });
  return traceFromRows(rows);
}
const withQuery = (name) => logOf(({ object, time }) => ({ object: `${object}?${name}=${time}` }));

describe("the bundled site", () => {
  const trace = dataset("site", { requests: 8000, days: 0.25 });
  const advice = advise(trace);
  const rows = Array.from({ length: trace.length }, (_, row) => requestAt(trace, row));

  test("has misses that add up to the log's own, and lead from the ceiling to today", () => {
    const missed = rows.filter(({ cacheStatus }) => cacheStatus !== "HIT");
    expect([sum(advice.misses, "requests"), sum(advice.misses, "bytes")]).toEqual([
      missed.length,
      sum(missed, "bytes"),
    ]);
    const objects = new Set(rows.map(({ object }) => object.replace(/\?(utm_source|fbclid)=.*/, "")));
    expect(advice.misses.find(({ cause }) => cause === "first").requests).toBe(objects.size);
    expect(advice.ceiling.hitRatio).toBeCloseTo(1 - objects.size / rows.length, 12);
    expect(advice.today.hitRatio).toBeCloseTo(1 - missed.length / rows.length, 12);
  });

  test("has its cache worked out from the verdicts, and its faults found", () => {
    expect(advice.today.agreement).toBeGreaterThan(0.99);
    const faults = ["drop-query utm_source", "drop-query fbclid", "ignore-cookies static files", "inactive inactive"];
    expect(named(advice)).toEqual(
      expect.arrayContaining([...faults, "normalize-encoding Accept-Encoding", "ttl /products"]),
    );
    expect(named(advice).join()).not.toMatch(/ (page|v|item|\/account|\/api)\b/);
    const gains = advice.actions.map(({ hitRatioGain }) => hitRatioGain);
    expect(gains).toEqual(gains.toSorted((a, b) => b - a));
  });

  test("has groups and curves that agree with the totals", () => {
    const { groups, curves, recommended, reachable, together } = advice;
    for (const name of ["folder", "type", "status", "bot"]) {
      expect(sum(groups[name], "requests")).toBe(trace.length);
      expect(sum(groups[name], "hitRatioGain")).toBeCloseTo(together.hitRatioGain, 3);
    }
    expect(curves.ttl.find(({ seconds }) => seconds === recommended.ttl).hitRatio).toBeCloseTo(reachable.hitRatio, 9);
    expect(curves.size.find(({ size }) => size === recommended.size).hitRatio).toBeGreaterThan(
      reachable.hitRatio - 0.0051,
    );
    // Revalidation must not hide that a lifetime of a second gives up what the advised one gains.
    const { hitRatioGain } = advice.actions.find(({ kind }) => kind === "ttl");
    expect(curves.ttl[0].hitRatio).toBeLessThan(reachable.hitRatio - hitRatioGain);
    expect(JSON.parse(JSON.stringify(advice))).toEqual(advice);
  });

  test("is sampled by whole paths", () => {
    const sample = sampleOf({ trace, rate: 1 }, new Places(trace), 2000);
    const pathOf = ({ object }) => object.split("?")[0];
    const paths = new Set(Array.from(sample.trace.object, (_, row) => pathOf(requestAt(sample.trace, row))));
    expect(sample.trace.length).toBe(rows.filter((row) => paths.has(pathOf(row))).length);
    expect(Math.abs(sample.trace.length / 2000 - 1)).toBeLessThan(0.1);
  });
});

describe("query parameters", () => {
  test("dropping one that is new each time leaves only the first requests, and is priced", () => {
    const trace = withQuery("utm_source");
    const { actions, misses, today, reachable } = advise(trace, { pricePerGb: 1000, pricePerMillion: 2 });
    expect(misses.map(({ cause, requests }) => [cause, requests])).toEqual([
      ["query", 990],
      ["first", 10],
    ]);
    expect([today.hitRatio, reachable.hitRatio, actions.length]).toEqual([0, 0.99, 1]);
    expect(actions[0]).toMatchObject({ kind: "drop-query", target: "utm_source", hitRatioGainRange: [0.98, 1] });
    const saved = trace.bytes.reduce((total, bytes) => total + bytes) - 10_045;
    expect(actions[0].moneyPerMonth).toBeCloseTo(((saved / 1e6 + (2 * 990) / 1e6) * 30 * 86_400) / 999, 6);
  });

  test("one of an unknown name is dropped on the evidence of sizes", () => {
    expect(named(advise(withQuery("from")))).toEqual(["drop-query from"]);
  });

  test.each(["token", "X-Amz-Signature", "sig", "page", "v", 'a"b', "a;b", "a$b", "a{b"])("%s is kept", (name) => {
    const { actions, rejected, config } = advise(withQuery(name));
    expect([actions, config, rejected[0].target]).toEqual([[], null, name]);
  });

  test("a tracking parameter is kept if a few of its values change the reply", () => {
    const trace = logOf(({ object, time, bytes }) => ({
      object: `${object}?gclid=${time}`,
      bytes: time % 200 ? bytes : 7,
    }));
    expect(advise(trace).rejected[0].reason).toBe("Replies under /a differ with it.");
  });

  test("two that always come together are both found", () => {
    const advice = advise(logOf(({ object, time }) => ({ object: `${object}?utm_source=${time}&utm_medium=${time}` })));
    expect(advice.actions.map(({ needsOthers }) => needsOthers)).toEqual([true, true]);
    expect(advice.together.hitRatioGain).toBe(0.99);
  });

  test("a gain that the second half does not confirm is not advised", () => {
    const trace = logOf(({ object, time }) => ({
      object: time < 500 && time % 2 ? `${object}?utm_source=${time}` : object,
    }));
    expect(advise(trace).summary).toContain("No change was found");
  });
});

describe("lifetimes", () => {
  const brief = { cacheControl: "max-age=1" };

  test("the curve is that of a naive cache, and the choice keeps outdated replies under 1%", () => {
    const trace = logOf(({ time }, _, page) => ({ ...brief, etag: `${Math.floor((time + 400 * page) / 4000)}` }), 4000);
    const action = advise(trace).actions.find(({ kind }) => kind === "ttl");
    for (const { seconds, hitRatio, staleShare } of action.curve) {
      const copies = new Map();
      let [hits, stale] = [0, 0];
      for (let row = 0; row < trace.length; row++) {
        const request = requestAt(trace, row);
        const copy = copies.get(request.object);
        if (!copy || request.time >= copy.time + seconds) copies.set(request.object, request);
        else [hits, stale] = [hits + 1, stale + Number(copy.etag !== request.etag)];
      }
      expect([hitRatio, staleShare]).toEqual([hits / 4000, stale / 4000]);
    }
    const at = action.curve.findIndex(({ seconds }) => seconds === action.seconds);
    expect([action.curve[at].staleShare <= 0.01, action.curve[at + 1].staleShare > 0.01]).toEqual([true, true]);
  });

  test.each([{ cacheControl: "private" }, { flags: 4 }, { flags: 8 }, { status: 401 }])(
    "one reply with %o vetoes its folder",
    (one) => {
      const { actions, rejected } = advise(logOf(({ time }) => ({ ...brief, ...(time === 900 && one) })));
      expect([actions.some(({ kind }) => kind === "ttl"), rejected[0].target]).toEqual([false, "/a"]);
    },
  );

  test("static files in many folders get one lifetime by their type", () => {
    const advice = advise(logOf((_, __, page) => ({ ...brief, object: `/f${page}/logo.png` })));
    expect(advice.actions.filter(({ kind }) => kind === "ttl").map(({ target }) => target)).toEqual(["static files"]);
  });

  test("the home page is known whatever its ETag", () => {
    expect(advise(logOf(() => ({ ...brief, object: "/", etag: "1" }))).config).toContain("location = / {");
  });

  test("a folder whose name could break a configuration is left out of it", () => {
    const { config } = advise(logOf((_, __, page) => ({ ...brief, object: `/a;}evil/${page}` })));
    expect(config ?? "").not.toContain("evil");
  });

  test("a location's own upstream, key and conditions are repeated", () => {
    const config = `proxy_cache_path /c keys_zone=z:1m; proxy_no_cache $arg_fresh;
      server { location / { proxy_pass http://app/v2/; proxy_cache z; proxy_cache_key $host$request_uri; } }`;
    const advice = advise(
      logOf(({ object, time }) => ({ ...brief, object: `${object}?gclid=${time}` })),
      { config },
    );
    expect(advice.config).toContain('proxy_cache_key "$host${cs_uri_1}";');
    expect(advice.config).toContain("proxy_pass http://app/v2/a/;");
    expect(advice.config).toContain("proxy_no_cache $arg_fresh $http_authorization $cs_refused;");
  });
});

describe("each gain is that of a simulation with the setting changed", () => {
  const oneTimer = ({ time }, random) => (random() < 0.5 ? { object: `/b/${time}` } : {});
  const largeOneTimer = ({ time }) => (time % 5 ? {} : { object: `/b/${time}`, bytes: 600_000 });
  test.each([
    ["cache-404", () => ({ status: 404, cacheControl: "-" }), {}, { valid: "404 60s" }],
    ["collapse", ({ time }) => ({ object: `/a/${time >> 2}` }), { fetchTime: 3 }, { lock: true }],
    ["revalidate", () => ({ cacheControl: "max-age=1, must-revalidate", etag: "1" }), {}, { revalidate: true }],
    ["inactive", () => ({}), { inactive: 5 }, { inactive: 60 }],
    ["admission", largeOneTimer, { like: "varnish", size: 2 ** 20 }, { maxObjectSize: 2 ** 14 }],
    ["size", oneTimer, { like: "varnish", size: 12_000 }, {}],
  ])("%s", (kind, change, given, changed) => {
    const [trace, options] = [logOf(change), { like: "nginx", size: "1GB", ...given }];
    const action = advise(trace, options).actions.find((one) => one.kind === kind);
    const [before, after] = [options, { ...options, ...(kind === "size" ? { size: action.size } : changed) }].map(
      (some) => simulate(trace, some).results[0],
    );
    expect(action.hitRatioGain).toBeCloseTo(after.hitRatio - before.hitRatio, 12);
    expect(action.byteSavingsGain).toBeCloseTo(after.byteSavings - before.byteSavings, 12);
  });

  test("a shield spares each site but one its first fetch", () => {
    const { today, actions } = advise(logOf(({ time }) => ({ object: `/a/${time >> 2}`, bytes: 9, site: time % 4 })));
    expect([today.hitRatio, actions[0].kind, actions[0].hitRatioGain]).toEqual([0, "shield", 0.75]);
  });
});

test("a healthy cache is told that nothing is worth doing, and a short log that it is short", () => {
  const trace = logOf(() => ({}));
  const advice = advise(trace, { config: serverSettings({ like: "varnish" }) });
  expect(advice).toMatchObject({
    actions: [],
    config: null,
    reachable: { hitRatio: 0.99 },
    together: { hitRatioGain: 0 },
  });
  expect(advise(logOf(() => ({}), 1)).summary).toContain("too short");
});

test("a first request that was cut short costs its whole object, today and at the ceiling", () => {
  const rows = [10, 100, 100].map((bytes, time) => ({
    time,
    object: "/a.gif",
    bytes,
    cacheStatus: time ? "HIT" : "MISS",
  }));
  const { today, ceiling } = advise(traceFromRows(rows));
  expect([today.byteSavings, ceiling.byteSavings]).toEqual([1 - 100 / 210, 1 - 100 / 210]);
});

test("what cannot be advised on is refused", () => {
  expect(() => advise(traceFromRows([{ object: "/" }]))).toThrow("Advice needs a time column");
  expect(() => advise(logOf(() => ({ method: "POST" }), 5))).toThrow("GET requests");
  expect(() =>
    advise(
      logOf(() => ({}), 5),
      { pricePerGb: -1 },
    ),
  ).toThrow("--price-per-gb");
});

test("a range of points is written as a reader would", () => {
  const ranges = [
    [0.09, 0.112],
    [0.0101, 0.0104],
    [-0.0001, 0.012],
  ];
  expect(ranges.map(formatPoints)).toEqual(["9 to 11 points", "1 point", "0 to 1.2 points"]);
});
