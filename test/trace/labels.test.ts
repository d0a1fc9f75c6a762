import { DuckDBInstance } from "@duckdb/node-api";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { nearest } from "../../lib/base/nearest.js";
import { cacheability, filterTrace, objects, requestCounts, totals, traceFromRows } from "../../lib/index.js";
import { read, rowsOf } from "../support/files.js";
import { AGENTS, asCsv, labelledRows } from "../support/labelled.js";

const tz = "Europe/Paris";
const database = await (await DuckDBInstance.create(":memory:", { threads: "1" })).connect();
const text = (value) => `'${String(value).replaceAll("'", "''")}'`;
const PATH = "regexp_replace(split_part(object, '?', 1), '^https?://[^/]*', '')";
const BOTS = Object.keys(AGENTS).filter((agent) => AGENTS[agent]);

/** Each label in plain SQL, from the raw columns and without any code of the library's, and values to ask for. */
const LABELS = {
  object: ["object", ["/img/a.gif", "/", "/api/c"]],
  path: [PATH, ["/img/a.gif", "/", "/it's,odd.jpg"]],
  folder: [`'/' || regexp_extract(${PATH}, '^/([^/]*)/', 1)`, ["/", "/img", "/api"]],
  extension: [
    `lower(regexp_extract(split_part(string_split(${PATH}, '/')[-1], ';', 1), '[.]([^.]+)$', 1))`,
    ["gif", "gz", "jsp", "png", ""],
  ],
  query: ["split_part(object, '?', 2)", ["", "v=1"]],
  host: ["coalesce(nullif(lower(regexp_extract(object, '^https?://([^/]*)', 1)), ''), '-')", ["a.example", "-"]],
  client: ["client", ["8", "08", "0", "192.0.2.8", "-"]],
  contentType: ["lower(split_part(contentType, ';', 1))", ["text/html", "image/gif"]],
  method: ["upper(method)", ["GET", "POST"]],
  agent: ["agent", Object.keys(AGENTS)],
  bot: [`agent IN (${BOTS.map(text)})`, [true, false]],
  status: ["status", [200, 304, 404]],
  hour: [`hour(timezone('${tz}', to_timestamp(time)))`, [0, 1, 2, 3, 4]],
};

async function query(rows, sql) {
  const values = rows.map(
    (row, n) => `(${[n, ...Object.values(row)].map((cell) => (typeof cell === "number" ? cell : text(cell)))})`,
  );
  const table = `WITH log(n, ${Object.keys(rows[0])}) AS (VALUES ${values})`;
  const found = (await database.runAndReadAll(`${table} ${sql}`)).getRowsJS();
  return found.map((row) => row.map((cell) => (typeof cell === "bigint" ? Number(cell) : cell)));
}

/** A condition as the command's text, as an object, and as SQL. */
const condition = fc.oneof(
  fc.constantFrom(...Object.keys(LABELS)).chain((label) =>
    fc.tuple(fc.constantFrom(...LABELS[label][1]), fc.boolean()).map(([value, not]) => ({
      text: `${label}${not ? "!=" : "="}${value}`,
      object: { [label]: not ? { not: value } : value },
      sql: `(${LABELS[label][0]}) ${not ? "<>" : "="} ${text(value)}`,
    })),
  ),
  fc
    .tuple(
      fc.constantFrom("path", "agent", "client", "object"),
      fc.constantFrom("^/img", "8$", "[A-Z]{3}", "o"),
      fc.boolean(),
    )
    .map(([label, source, not]) => ({
      text: `${label}${not ? "!~" : "~"}${source}`,
      object: { [label]: not ? { not: new RegExp(source, "g") } : new RegExp(source, "g") },
      sql: `${not ? "NOT" : ""} regexp_matches(${LABELS[label][0]}, ${text(source)})`,
    })),
  fc
    .tuple(
      fc.constantFrom(["bytes", "1kB", 1000], ["status", 304, 304], ["hour", 3, 3]),
      fc.constantFrom(...Object.entries({ above: ">", below: "<", min: ">=", max: "<=" })),
    )
    .map(([[label, bound, number], [key, operator]]) => ({
      text: `${label}${operator}${bound}`,
      object: { [label]: { [key]: bound } },
      sql: `${LABELS[label]?.[0] ?? label} ${operator} ${number}`,
    })),
  fc.constantFrom(
    {
      text: "extension=.GIF,gz",
      object: { extension: ["gif", /^gz$/] },
      sql: `${LABELS.extension[0]} IN ('gif', 'gz')`,
    },
    { text: "status!=2xx,404", object: { status: { not: ["200-299", 404] } }, sql: "status NOT IN (200, 206, 404)" },
    { text: "folder=img/", object: (request) => request.folder === "/img", sql: `${LABELS.folder[0]} = '/img'` },
  ),
);

/** The first request names a host, without which a trace has no such label. */
const logs = labelledRows.map(([first, ...rest]) => [{ ...first, object: "http://a.example/" }, ...rest]);

describe("against plain SQL", () => {
  test("a filter keeps the same requests, however it is written, and accounts for the rest", async () => {
    await fc.assert(
      fc.asyncProperty(logs, fc.array(condition, { minLength: 1, maxLength: 2 }), async (rows, conditions) => {
        const found = await query(
          rows,
          `SELECT n FROM log WHERE ${conditions.map(({ sql }) => sql).join(" AND ")} ORDER BY n`,
        );
        const expected = found.map(([n]) => rows[n]);
        const texts = conditions.map(({ text }) => text);
        const traces = [texts, conditions.map(({ object }) => object)].map((where) =>
          filterTrace(traceFromRows(rows), { where, tz }),
        );
        if (expected.length > 0) traces.push(await read(asCsv(rows), { where: texts, tz, methods: "all", threads: 1 }));
        for (const trace of traces) {
          expect(rowsOf(trace)).toEqual(expected);
          expect([trace.input.requests, trace.input.filtered]).toEqual([
            expected.length,
            rows.length - expected.length,
          ]);
        }
      }),
      { numRuns: Math.max(40, Number(process.env.FC_RUNS ?? 0)) },
    );
  });

  test.each(Object.keys(LABELS))("the groups by %s have the same sums", async (by) => {
    await fc.assert(
      fc.asyncProperty(logs, async (rows) => {
        const expected = await query(
          rows,
          `SELECT ${LABELS[by][0]}, count(*), sum(bytes), count(DISTINCT object), count(DISTINCT nullif(client, '-')), min(time), max(time)
           FROM log GROUP BY 1 ORDER BY 2 DESC, min(n)`,
        );
        const trace = traceFromRows(rows);
        const sums = (row, key) => [
          row[key],
          row.requests,
          row.bytes,
          row.objects,
          row.clients,
          row.firstTime,
          row.lastTime,
        ];
        expect(totals(trace, { by, tz }).rows.map((row) => sums(row, by))).toEqual(expected);
        expect(
          totals(trace, { by: (request) => request[by], tz, top: 2 }).rows.map((row) => sums(row, "group")),
        ).toEqual(expected.slice(0, 2));
        const { groups } = cacheability(trace, { by, tz, window: "all" });
        expect(Object.fromEntries(groups.map(({ name, summary }) => [name, summary.hits]))).toEqual(
          Object.fromEntries(expected.map(([name, requests, , distinct]) => [name, requests - distinct])),
        );
      }),
      { numRuns: 3 },
    );
  });

  test("objects gives the right names after any kind of filter", async () => {
    await fc.assert(
      fc.asyncProperty(logs, async (rows) => {
        const [trace, from] = [traceFromRows(rows), rows[3].time];
        const expected = await query(
          rows,
          `SELECT object, count(*), sum(bytes), max(bytes) FROM log WHERE time >= ${from} GROUP BY 1 ORDER BY 3 DESC, min(n)`,
        );
        for (const keep of [{ from }, (row) => trace.time[row] >= from, { where: ({ time }) => time >= from }]) {
          const found = objects(filterTrace(trace, keep), { sort: "bytes" }).rows;
          expect(found.map(({ object, requests, bytes, size }) => [object, requests, bytes, size])).toEqual(expected);
        }
      }),
      { numRuns: 10 },
    );
  });
});

const SMALL = traceFromRows(
  [
    ["/a.html", 3],
    ["/b.gif", 8],
    ["/c.gif", 0],
    ["/c.gif", 8],
  ].map(([object, client], time) => ({ time, object, client })),
);

test("a number is a client's name, and never its id", () => {
  expect(rowsOf(filterTrace(SMALL, { where: { client: 0 } }))).toEqual([{ time: 2, object: "/c.gif", client: "0" }]);
});

test("after where, a position in requestCounts is an object's id; the older filters keep their parent's ids", () => {
  const gifs = filterTrace(SMALL, { where: { extension: "gif" } });
  const named = Array.from(requestCounts(gifs), (requests, id) => [gifs.names.object.get(id), requests]);
  expect(named).toEqual([
    ["/b.gif", 1],
    ["/c.gif", 2],
  ]);
  expect(["/c.gif", "/a.html"].map((name) => gifs.names.object.find(name))).toEqual([1, undefined]);
  expect(Array.from(filterTrace(SMALL, { from: 2 }).object)).toEqual([2, 2]);
  expect(Array.from(SMALL.object)).toEqual([0, 1, 2, 2]);
});

test.each([
  ["cdn.example.com/img/a.gif?v=1", "/img/a.gif", "/img", "gif", "v=1"],
  ["origin/img/a.gif", "/img/a.gif", "/img", "gif", ""],
  ["v1.2/a.gif", "v1.2/a.gif", "/v1.2", "gif", ""],
  ["http://example.com", "/", "/", "", ""],
  ["http://user@example.com?a=/b.c#top", "/", "/", "", "a=/b.c"],
  ["/a.b/c#d.e?f", "/a.b/c", "/a.b", "", ""],
  ["example.com:443", "example.com:443", "/", "", ""],
  ["12345", "12345", "/", "", ""],
])("%s has its path, folder, extension and query, whatever its ETag", (object, ...parts) => {
  const trace = traceFromRows([{ object, etag: "x.y/z?w", host: "Origin" }]);
  const labels = ["object", "path", "folder", "extension", "query"];
  expect(labels.map((by) => totals(trace, { by }).rows[0][by])).toEqual([object, ...parts]);
});

test("an unknown status is neither above nor below any other", () => {
  const trace = traceFromRows([{ object: "a", status: 200 }, { object: "b" }]);
  const kept = ["status<400", "status!=200", "status=-"].map((where) =>
    rowsOf(filterTrace(trace, { where })).map(({ object }) => object),
  );
  expect(kept).toEqual([["a"], ["b"], ["b"]]);
});

test("only a value that no request has draws a warning, with the nearest ones", () => {
  const warnings = (where) => filterTrace(SMALL, { where }).input.warnings;
  expect(warnings({ extension: ["gif", "htm"] })).toEqual([
    'No request\'s extension is "htm". The nearest are "html" and "gif".',
  ]);
  expect(warnings("extension!=giff")).toEqual([expect.stringMatching(/"giff". The nearest are "gif"/)]);
  expect(warnings({ client: 3, extension: "gif" })).toEqual(["The filter leaves no request."]);
  expect(warnings(["extension=gif", "extension=html"])[0]).toMatch(/both extension=gif and extension=html/);
  expect(nearest("kitten", ["sitting", "mitten", "KITTEN", "mitten", "zzzzzzzzz"])).toEqual([
    "KITTEN",
    "mitten",
    "sitting",
  ]);
});

test.each([
  [{ where: "extention=gif" }, /Did you mean extension\?/],
  [{ where: "bytes" }, /In a shell, put it in quotes/],
  [{ where: "client>3" }, /only bytes, status and hour/],
  [{ where: "path~(" }, /pattern for path is unreadable/],
  [{ where: "hour=22-3" }, /starts at its lower end/],
  [{ where: { bot: "maybe" } }, /true or false/],
  [{ where: { client: null } }, /client must be a value/],
  [{ where: { status: { over: 3 } } }, /no option "over"/],
  [{ where: { bot: false } }, /needs an agent column/],
  [{ where: { host: "a" } }, /needs a host column/],
  [{ where: (request) => request.bytes > 0 }, /bytes needs a bytes column/],
  [{ where: async () => false }, /must not be async/],
  [{ extension: "gif" }, /Write \{ where: \{ extension/],
])("the filter %j is refused", (options, message) => {
  expect(() => filterTrace(SMALL, options)).toThrow(message);
});
