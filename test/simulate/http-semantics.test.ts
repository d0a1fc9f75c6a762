import fc from "fast-check";
import CachePolicy from "http-cache-semantics";
import { expect, test } from "vitest";
import { traceFromRows } from "../../lib/index.js";
import { serverOutcomes } from "../../lib/simulate/servers/simulate.js";

// Left out are the points on which that library is stricter or laxer than RFC 9111, which have cases of their own:
// Set-Cookie, must-revalidate, proxy-revalidate, immutable, stale replies under no-cache or s-maxage, and rare statuses.
const START = 1_700_000_000;
const optional = (values) => fc.option(values, { nil: undefined, freq: 2 });
const rarely = (directive) => fc.constantFrom(directive, "", "", "", "", "", "", "");
const seconds = (name) => optional(fc.nat(30).map((value) => `${name}=${value}`));
const control = fc
  .tuple(
    rarely("no-store"),
    rarely("private"),
    rarely("no-cache"),
    rarely("public"),
    seconds("max-age"),
    seconds("s-maxage"),
    seconds("stale-while-revalidate"),
  )
  .map((parts) => parts.filter(Boolean).join(", "))
  .map((text) => (/no-cache|s-maxage/.test(text) ? text.replace(/, stale-while.*/, "") : text));
const reply = fc.record({
  status: fc.constantFrom(200, 200, 200, 203, 204, 301, 302, 307, 308, 404, 410, 501),
  cacheControl: control,
  expiresIn: optional(fc.integer({ min: -5, max: 30 })),
  modifiedAgo: optional(fc.nat(300)),
  age: optional(fc.nat(10)),
  etag: optional(fc.constant("v1")),
  vary: fc.constantFrom("", "", "", "Accept-Language", "accept-language, Origin"),
});
const request = fc.record({
  wait: fc.nat(12),
  isAuthorized: fc.constantFrom(true, false, false, false),
  acceptLanguage: fc.constantFrom("en", "en", "fr"),
  origin: fc.constantFrom("a", "a", "b"),
});

const date = (time) => (time === undefined ? undefined : new Date(1000 * time).toUTCString());
const defined = (headers) =>
  Object.fromEntries(Object.entries(headers).filter(([, value]) => value !== undefined && value !== ""));

/** A cache of one URL, all of whose decisions are the library's. */
function peerOutcomes(rows) {
  let now;
  class Policy extends CachePolicy {
    now = () => 1000 * now;
  }
  const stored = new Map();
  return rows.map((row) => {
    now = row.time;
    const headers = defined({
      authorization: row.flags ? "x" : "",
      "accept-language": row.acceptLanguage,
      origin: row.origin,
    });
    const asked = { url: "/", method: "GET", headers };
    const variant = row.vary
      .toLowerCase()
      .split(", ")
      .map((name) => headers[name])
      .join();
    const { response, revalidation } = stored.get(variant)?.evaluateRequest(asked) ?? { revalidation: true };
    if (!revalidation) return "hit";
    const policy = new Policy(asked, {
      status: row.status,
      headers: defined({
        date: date(now),
        "cache-control": row.cacheControl,
        expires: date(row.expires),
        "last-modified": date(row.lastModified),
        age: row.age,
        etag: row.etag,
        vary: row.vary,
      }),
    });
    policy._responseTime = 1000 * now;
    const conditional = stored.get(variant)?.revalidationHeaders(asked) ?? {};
    if (policy.storable()) stored.set(variant, policy);
    else stored.delete(variant);
    if (response) return "stale";
    return conditional["if-none-match"] || conditional["if-modified-since"] ? "revalidated" : "miss";
  });
}

test("the http profile decides as http-cache-semantics does", () => {
  const seen = new Set();
  const property = fc.property(
    reply,
    fc.array(request, { minLength: 2, maxLength: 10 }),
    ({ expiresIn, modifiedAgo, ...fields }, requests) => {
      let time = START;
      const rows = requests.map(({ wait, isAuthorized, ...headers }) => {
        time += wait;
        const dates = defined({
          expires: expiresIn === undefined ? undefined : time + expiresIn,
          lastModified: modifiedAgo === undefined ? undefined : START - modifiedAgo,
        });
        return { ...fields, ...headers, ...dates, time, object: "/", bytes: 5, flags: isAuthorized ? 8 : 0 };
      });
      const trace = traceFromRows(rows.map((row) => ({ ...row, cacheControl: row.cacheControl || "-" })));
      const { outcomes, names } = serverOutcomes(trace, { like: "http" });
      const ours = [...outcomes].map((code) =>
        ["hit", "stale", "revalidated"].includes(names[code]) ? names[code] : "miss",
      );
      expect(ours).toEqual(peerOutcomes(rows));
      for (const outcome of ours) seen.add(outcome);
    },
  );
  fc.assert(property, { numRuns: Number(process.env.FC_RUNS ?? 300) });
  expect(seen.size).toBe(4);
});
