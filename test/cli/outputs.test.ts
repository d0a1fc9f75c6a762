import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, lstatSync, mkdirSync, openSync, readFileSync, readdirSync, symlinkSync, writeSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { scratchFolder } from "../../lib/base/scratch.js";
import { readTrace, traceFromRows, writeTrace } from "../../lib/index.js";
import { writeFileWhole } from "../../lib/writers/file.js";
import { COMMAND, folder } from "../support/files.js";

const LOG = `time,object,bytes\n${"1700000000,/a\x1b[2J\u009b,10\n".repeat(2)}${"1700000001,/b,1\n".repeat(98)}`;

/** Runs a line of the shell, in which $CS is the command, in a folder that holds log.csv. */
function shell(line) {
  const cwd = folder({ "log.csv": LOG });
  const env = { ...process.env, CS: `${process.execPath} ${COMMAND}` };
  const result = spawnSync("sh", ["-c", line], { cwd, env, encoding: "utf8" });
  return { ...result, cwd, text: (name) => readFileSync(join(cwd, name), "utf8") };
}

test("--out /dev/stdout adds to the file that the shell appends to, and adds nothing else", () => {
  expect(shell("echo earlier > a; $CS convert log.csv --out /dev/stdout >> a").text("a")).toBe(`earlier\n${LOG}`);
});

test("piped Parquet is Parquet to its last byte", async () => {
  const { cwd } = shell("$CS convert log.csv --out /dev/fd/3 --out-format parquet 3>&1 | cat > a");
  expect((await readTrace(join(cwd, "a"))).input).toMatchObject({ format: "parquet", requests: 100 });
});

test("standard input is an input that must not be overwritten", () => {
  const { status, stderr, text } = shell("$CS convert - --out log.csv --hash < log.csv");
  expect([status, stderr, text("log.csv")]).toEqual([2, expect.stringContaining("also an input"), LOG]);
});

test("report --out - writes the page to standard output, and the findings beside it", () => {
  const { stdout, stderr, cwd } = shell("$CS report log.csv --out - > a; head -c 15 a; tail -c 8 a");
  expect([stdout, readdirSync(cwd)]).toEqual([
    expect.stringMatching(/^<!doctype html>\s*<\/html>\s*$/i),
    ["a", "log.csv"],
  ]);
  expect(stderr).toContain("An ideal cache");
});

// util-linux's script gives a command a terminal.
test
  .runIf(spawnSync("script", ["--version"]).status === 0)
  .each(["stats log.csv --top 2 --csv", "convert log.csv --out -"])(
  "%s spells control characters out on a terminal",
  (line) => expect(shell(`script -qec "$CS ${line}" /dev/null`).stdout).toContain("/a\\x1b[2J\\x9b,"),
);

test("a descriptor is written at its place and stays open; one that is closed or read-only is refused", async () => {
  const path = join(folder(), "a");
  const [writable, readable] = [openSync(path, "w"), openSync(path, "r")];
  writeSync(writable, "1");
  await writeFileWhole(`/dev/fd/${writable}`, ["2", "3"]);
  writeSync(writable, "4");
  for (const fd of [readable, 9999])
    await expect(writeFileWhole(`/dev/fd/${fd}`, ["5"])).rejects.toThrow("not open for writing");
  [writable, readable].forEach((fd) => closeSync(fd));
  expect(readFileSync(path, "utf8")).toBe("1234");
});

test("a named pipe is written to, and stays one", async () => {
  const path = join(folder(), "pipe");
  execFileSync("mkfifo", [path]);
  const [text] = await Promise.all([readFile(path, "utf8"), writeFileWhole(path, ["a".repeat(200_000), "b"])]);
  expect([text.length, lstatSync(path).isFIFO()]).toEqual([200_001, true]);
});

test("a chain of links to nothing makes the file at its end; a loop is refused", async () => {
  const path = folder({ "data/.keep": "" });
  for (const [name, target] of Object.entries({ a: "data/b", "data/b": "../c", loop: "loop", lost: "no/such" }))
    symlinkSync(target, join(path, name));
  await writeFileWhole(join(path, "a"), ["new"]);
  expect([readFileSync(join(path, "c"), "utf8"), lstatSync(join(path, "a")).isSymbolicLink()]).toEqual(["new", true]);
  await expect(writeFileWhole(join(path, "loop"), [""])).rejects.toThrow("a loop of links");
  await expect(writeFileWhole(join(path, "lost"), [""])).rejects.toThrow("no such file or folder");
});

test("a draft goes away after SIGKILL, or else at the next run, and a living run's stays", async () => {
  const cwd = folder({ a: "earlier" });
  const code = `import { replaceFile } from "${pathToFileURL(packagePath("dist/writers/file.js"))}";
    await replaceFile("a", () => new Promise((done) => (console.log(), setTimeout(done, 60_000))));`;
  const child = spawn(process.execPath, ["--input-type=module", "-e", code], { cwd });
  await once(child.stdout, "data");
  const [draft] = readdirSync(cwd);
  scratchFolder(cwd).remove();
  expect(readdirSync(cwd)).toEqual([draft, "a"]);
  child.kill("SIGKILL");
  await once(child, "close");
  await expect.poll(() => readdirSync(cwd), { timeout: 20_000 }).toEqual(["a"]);

  const foreign = draft.replace(/-\w{8}-/, "-00000000-");
  for (const name of [draft, foreign]) mkdirSync(join(cwd, name));
  const scratch = scratchFolder(cwd);
  expect(readdirSync(cwd).sort()).toEqual([foreign, basename(scratch.path), "a"].sort());
  scratch.remove();
});

test("oracleGeneral gives a request of 0 bytes its object's size, since libCacheSim would drop it", async () => {
  const rows = [0, 500, 0, 200, 0].map((bytes, time) => ({ time, bytes, object: time < 4 ? "1" : "2" }));
  const { out, warnings } = await writeTrace(traceFromRows(rows), join(folder(), "a.oracleGeneral"));
  expect([...(await readTrace(out)).bytes]).toEqual([500, 500, 500, 200, 1]);
  expect(warnings).toEqual([expect.stringMatching(/^3 requests moved 0 bytes.*of 1.70 kB, and not of the 700 B/)]);
});
