import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { sumOnDisk } from "../../lib/engines/on-disk.js";
import { settingsFrom } from "../../lib/reading/options.js";
import { findSources } from "../../lib/reading/source/sources.js";
import {
  cacheability,
  cacheabilityOfFiles,
  popularity,
  popularityOfFiles,
  readTrace,
  synth,
  writeTrace,
} from "../../lib/index.js";
import { COMMAND, cachescope, file, folder } from "../support/files.js";
import { HEADER, rangeLines } from "../support/ranges.js";

const ACCESS = (await writeTrace(synth.access({ days: 3, clients: 20 }), file("", "access.csv"))).out;

test("spilling gives the result of the whole trace, however the files are ordered", async () => {
  const files = fc.array(fc.tuple(rangeLines({ minLength: 1, maxLength: 25 }), fc.constantFrom(0, 1, -1)), {
    minLength: 1,
    maxLength: 3,
  });
  const options = fc.record({
    identity: fc.constantFrom("id", "size", "ranges"),
    window: fc.constantFrom("1d", "all", "12h"),
    tz: fc.constantFrom("UTC", "Asia/Kathmandu"),
  });
  await fc.assert(
    fc.asyncProperty(files, options, async (logs, chosen) => {
      const texts = logs.map(
        ([lines, order]) => HEADER + lines.toSorted((a, b) => order * (parseInt(a) - parseInt(b))).join(""),
      );
      const path = folder({ ...texts });
      expect(await cacheabilityOfFiles(path, chosen)).toEqual(cacheability(await readTrace(path), chosen));
    }),
  );
});

test("and without times or sizes", async () => {
  const path = file(`a\nb\n${"x".repeat(100_000)}\na\n${"x".repeat(100_000)}\n`);
  expect(await cacheabilityOfFiles(path)).toEqual(cacheability(await readTrace(path)));
  await expect(cacheabilityOfFiles(path, { identity: "size" })).rejects.toThrow(/needs a bytes column/);
  await expect(cacheabilityOfFiles(path, { window: "1h" })).rejects.toThrow(/needs a time column/);
});

test.each(["id", "size", "ranges"])("numbers of every width come back from disk under %s", async (identity) => {
  const values = [0, 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 32, 2 ** 40 + 1];
  const lines = [
    "1999-07-20T20:17:40.5Z",
    "2001-01-01T00:00:00Z",
    "2040-01-01T00:00:00.25Z",
    "2099-01-01T00:00:00Z",
  ].flatMap((time) =>
    values.flatMap((bytes) => values.map((start, i) => `${time},/${"a".repeat(i * 2)},${bytes},${start},${2 ** 42}\n`)),
  );
  const path = file(`time,url,bytes,range_start,total_size\n${lines.join("")}`);
  const whole = cacheability(await readTrace(path), { identity });
  expect(whole.windows).toHaveLength(4);
  expect(await cacheabilityOfFiles(path, { identity })).toEqual(whole);
});

test("popularity is the same from disk", async () => {
  const options = { models: ["zipf"], replicates: 0, identity: "size" };
  // Only a trace in memory is searched for anomalies, and without clients this one shows none.
  expect(await popularityOfFiles(ACCESS, { ...options, includeHost: true })).toEqual(
    popularity(await readTrace(ACCESS, { includeHost: true, labels: ["host"] }), { ...options, unit: "request" }),
  );
});

async function inLittleRoom(lines, identity) {
  const { sources } = await findSources([file(`url,bytes,range_start\n${lines.join("")}`)]);
  const job = {
    sources,
    settings: settingsFrom({}),
    questions: [{ identity, tz: "UTC" }],
    memory: 1e9,
    tableBytes: 20_000,
  };
  const [, objects, hits] = (await sumOnDisk(job)).totals.answers[0].windows[0].counts;
  return { objects, hits };
}

test("a file with too many objects is split again, and one object's repeats take no room", async () => {
  expect(
    await inLittleRoom(
      Array.from({ length: 60_000 }, (_, i) => `/${i % 40_000},1,0\n`),
      "id",
    ),
  ).toEqual({ objects: 40_000, hits: 20_000 });
  expect(
    await inLittleRoom(
      Array.from({ length: 50_000 }, (_, i) => `/a,1,${i % 10}\n`),
      "ranges",
    ),
  ).toEqual({ objects: 1, hits: 49_990 });
  await expect(
    inLittleRoom(
      Array.from({ length: 5000 }, (_, i) => `/a,1,${i}\n`),
      "ranges",
    ),
  ).rejects.toThrow(/One object has more different ranges/);
});

test("an analysis of the whole trace refuses early, with what it would need", async () => {
  const path = file(`url,bytes\n${"/a,1\n".repeat(4e6)}`);
  await expect(readTrace(path, { memory: "200MB" })).rejects.toThrow(
    /would take about 2\d\d MB of memory, and the limit is 200 MB/,
  );
  expect(JSON.parse(cachescope(["stats", path, "--memory", "250MB", "--json"]).stdout).summary.hits).toBe(4e6 - 1);
});

test("temporary files go away after bad input, and after Ctrl-C", async () => {
  const TMPDIR = folder();
  const env = { ...process.env, TMPDIR };
  const input = `url,bytes\n${"/a,1\n".repeat(5e5)}`;
  expect(cachescope(["stats", "-", "--memory", "1GB", "--strict"], { env, input: `${input}/a,x\n` }).status).toBe(2);
  expect(readdirSync(TMPDIR)).toEqual([]);
  const child = spawn(process.execPath, [COMMAND, "stats", "-", "--memory", "1GB"], { env });
  child.stdin.on("error", () => undefined).write(input);
  await vi.waitFor(() => expect(readdirSync(TMPDIR, { recursive: true })).toHaveLength(2), 60_000);
  child.kill("SIGINT");
  expect([(await once(child, "exit"))[1], readdirSync(TMPDIR)]).toEqual(["SIGINT", []]);
});

test.skipIf(process.platform === "win32")("no room for temporary files is a clear error", () => {
  const TMPDIR = folder();
  const limited = ["-c", 'ulimit -f 1; exec "$@"', "sh", process.execPath, COMMAND, "stats", ACCESS, "--memory", "1GB"];
  const { status, stderr } = spawnSync("sh", limited, { env: { ...process.env, TMPDIR }, encoding: "utf8" });
  expect([status, stderr, readdirSync(TMPDIR)]).toEqual([
    2,
    expect.stringContaining(`Cannot write temporary files in ${TMPDIR}: `),
    [],
  ]);
});
