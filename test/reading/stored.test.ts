import { createHmac } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { withDatabase } from "../../lib/base/duckdb.js";
import { InputError, cacheability, readTrace, synth, traceFromRows, writeTrace } from "../../lib/index.js";
import { cachescope, file, folder, read, rowsOf } from "../support/files.js";
import { mutate, mutations } from "../support/pieces.js";

const VERSION_1 = packagePath("test/fixtures/version-1.parquet");
const sql = (query) => withDatabase(async (database) => (await database.runAndReadAll(query)).getRowObjectsJson());

async function roundTrip(trace, name, options = {}) {
  const path = join(folder(), name);
  await writeTrace(trace, path, options);
  expect(readdirSync(dirname(path))).toEqual([name]);
  return readTrace(path, { strict: true });
}

describe.each(["it's [a]*.parquet", "trace.csv.gz"])("%s", (name) => {
  test("gives a generated trace back with every column equal", async () => {
    const trace = synth.access({ days: 1, clients: 10 });
    expect(rowsOf(await roundTrip(trace, name))).toEqual(rowsOf(trace));
  });

  test("gives back any text and any number", async () => {
    const inner = fc.string({ unit: fc.constantFrom(..."a ,;|\"'\\=+-@#\t\n\r\0é😀"), maxLength: 6 });
    const text = fc.tuple(fc.constantFrom(..."a'=+-@\"#"), inner).map(([first, rest]) => `${first}${rest}z`);
    const row = fc.record({
      time: fc.integer({ min: 1e15, max: 4e15 }).map((time) => time / 1e6),
      object: text,
      bytes: fc.maxSafeNat(),
      client: text,
      etag: fc.option(text, { nil: undefined }),
      totalSize: fc.option(fc.maxSafeNat(), { nil: undefined }),
    });
    const trace = traceFromRows(fc.sample(row, { numRuns: 3000, seed: 1 }));
    expect(rowsOf(await roundTrip(trace, name))).toEqual(rowsOf(trace));
  });

  test("keeps every method, the headers that a cache reads, and no cookie or credential", async () => {
    const logFormat =
      '$msec $request_method $uri $request_time "$http_user_agent" "$http_cookie" $http_authorization $sent_http_vary $sent_http_expires $sent_http_age';
    const text =
      '1700000000 POST /a 2.000 "x y" "sid=secret" secret Origin 0 -\n1700000001 GET /a 1.000 "-" "-" - - Tue, 14 Nov 2023 22:13:20 GMT 7\n';
    const trace = await read(text, { logFormat, methods: "all" });
    const stored = await roundTrip(trace, name);
    expect(rowsOf(trace)).toEqual([
      {
        time: 1700000000,
        object: "/a",
        method: "POST",
        responseTime: 2,
        agent: "x y",
        flags: 10,
        vary: "Origin",
        expires: 0,
      },
      {
        time: 1700000001,
        object: "/a",
        method: "GET",
        responseTime: 1,
        agent: "-",
        flags: 0,
        vary: "-",
        expires: 1700000000,
        age: 7,
      },
    ]);
    expect([rowsOf(stored), stored.input.logged]).toEqual([rowsOf(trace), ["cookie", "authorization"]]);
  });

  test("keeps a name in Latin-1 apart from the same in UTF-8", async () => {
    const trace = await read(Buffer.concat([Buffer.from("url\n/é\n"), Buffer.from("/é\n/ü\n", "latin1")]));
    expect(rowsOf(await roundTrip(trace, name)).map(({ object }) => object)).toEqual(["/é", "/é\uFFFD", "/ü"]);
  });

  test("with hashes has the same numbers and none of the names", async () => {
    const trace = synth.access({ days: 1, clients: 3 });
    const [salted, other] = [
      await roundTrip(trace, name, { salt: "pepper" }),
      await roundTrip(trace, name, { hash: true }),
    ];
    const hash = (text) => text && createHmac("sha256", "pepper").update(text).digest("hex").slice(0, 32);
    expect(rowsOf(salted)).toEqual(
      rowsOf(trace).map((row) => ({
        ...row,
        object: hash(row.object),
        etag: hash(row.etag),
        client: hash(row.client),
        host: hash(row.host),
      })),
    );
    expect(cacheability(other, { identity: "ranges" }).windows).toEqual(
      cacheability(trace, { identity: "ranges" }).windows,
    );
    expect(other.names.object.get(0)).not.toBe(salted.names.object.get(0));
  });
});

describe("Parquet", () => {
  test("version 1 opens whole", async () => {
    const trace = await readTrace(VERSION_1);
    expect(trace.input.files[0].choices).toContain("format version 1");
    expect(rowsOf(trace)).toEqual(JSON.parse(readFileSync(packagePath("test/fixtures/version-1.json"), "utf8")));
  });

  test("keeps the order of ties over many row groups, and that a trace is synthetic", async () => {
    const trace = synth.independent({ requests: 300_000 });
    const again = await roundTrip(
      { ...trace, time: trace.time.map((time) => Math.floor(time / 1e4) * 1e4) },
      "x.parquet",
    );
    expect(
      again.object.findIndex((id, row) => again.names.object.get(id) !== trace.names.object.get(trace.object[row])),
    ).toBe(-1);
    expect([again.length, again.input.files[0].choices]).toEqual([300_000, expect.arrayContaining(["synthetic data"])]);
  });

  test("from another program is read by its columns' names and types", async () => {
    const path = join(folder(), "x");
    await sql(
      `COPY (SELECT TIMESTAMP '2023-11-14 23:13:20.5' AS "Event Time", {id: 18446744073709551615::UBIGINT} AS item, 5.0::DOUBLE AS size, 'GET'::BLOB AS method) TO '${path}' (FORMAT parquet)`,
    );
    const options = { logTz: "Europe/Paris", columns: { object: "item.id" } };
    expect(rowsOf(await readTrace(path, options))).toEqual([
      { time: 1700000000.5, object: "18446744073709551615", bytes: 5, method: "GET" },
    ]);
  });

  test("of a later version is refused", async () => {
    const path = join(folder(), "x");
    await sql(
      `COPY (SELECT 'a' AS object) TO '${path}' (FORMAT parquet, KV_METADATA {'cachescope.format_version': '2'})`,
    );
    await expect(readTrace(path)).rejects.toThrow(/format version is "2".*Upgrade/);
  });

  test("is read from a pipe, and is exit 2 when cut short", () => {
    const input = readFileSync(VERSION_1);
    expect(JSON.parse(cachescope(["stats", "-", "--json"], { input }).stdout).input).toMatchObject({
      format: "parquet",
      requests: 3,
    });
    expect(cachescope(["stats", "-"], { input: input.subarray(0, -9) })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/Parquet data is damaged/),
    });
  });

  test("when mutated, gives all its rows or a clear error", async () => {
    await fc.assert(
      fc.asyncProperty(mutations, async (changes) => {
        const trace = await read(mutate(readFileSync(VERSION_1), changes), { format: "parquet" }).catch((error) =>
          error instanceof InputError ? undefined : Promise.reject(error),
        );
        expect(trace?.input.lines ?? 3).toBe(3);
      }),
    );
  });
});

describe("oracleGeneral", () => {
  test("has each request's next one, and says what it cannot hold", async () => {
    const out = join(folder(), "x.oracleGeneral");
    const { stdout } = cachescope([
      "convert",
      file("time,url,bytes,ip\n1700000000.5,/a,7,c\n1700000001,/b,8,c\n1700000002,/a,9,c\n"),
      "--out",
      out,
      "--json",
    ]);
    expect(JSON.parse(stdout).warnings).toEqual([
      expect.stringMatching(/cannot hold names .*, fractions of a second or client/),
    ]);
    const data = readFileSync(out);
    expect(
      [0, 24, 48].map((at) => [
        data.readUInt32LE(at),
        data.readBigUInt64LE(at + 4),
        data.readUInt32LE(at + 12),
        data.readBigInt64LE(at + 16),
      ]),
    ).toEqual([
      [1700000000, 1n, 7, 3n],
      [1700000001, 2n, 8, -1n],
      [1700000002, 1n, 9, -1n],
    ]);
  });

  test("refuses a size past 32 bits, and leaves the earlier file", async () => {
    const path = file("earlier", "x.bin");
    await expect(writeTrace(traceFromRows([{ object: 1, bytes: 2 ** 32 }]), path)).rejects.toThrow(
      /size of request 1 does not fit/,
    );
    expect(readFileSync(path, "utf8")).toBe("earlier");
  });
});

test("convert will not write over its input, even one in a folder", () => {
  const path = folder({ "a.csv": "url\n/a\n" });
  expect(cachescope(["convert", path, "--out", join(path, "a.csv")])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/also an input/),
  });
});
