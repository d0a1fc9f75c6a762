import { describe, expect, test } from "vitest";
import { AUTHORIZATION, COOKIE, SET_COOKIE, T, control, outcomesOf } from "./server-logs.js";

const cases = (like, table) =>
  test.each(table)("%s", (_, options, usual, rows, expected) =>
    expect(outcomesOf({ like, ...options }, rows, usual)).toBe(expected),
  );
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
      control("max-age=20"),
      [0, 15, 99],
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
