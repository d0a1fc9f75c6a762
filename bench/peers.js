import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { median } from "simple-statistics";

const PYTHON = ".venv/bin/python";
export const RUNS = Number(process.env.RUNS ?? 3);

export const scratch = mkdtempSync(join(tmpdir(), "cachescope-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

let isInstalled = false;

/** The Python of a private environment that has the peers. */
export function peerPython() {
  if (!isInstalled) {
    if (!existsSync(PYTHON)) execFileSync("python3", ["-m", "venv", ".venv"]);
    execFileSync(
      PYTHON,
      ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", "bench/requirements.txt"],
      { stdio: ["ignore", 2, 2] },
    );
    isInstalled = true;
  }
  return PYTHON;
}

/** Runs a script of bench/ there, and returns the JSON that it prints last. */
export function python(script, ...args) {
  return JSON.parse(
    execFileSync(peerPython(), [join("bench", script), ...args], { encoding: "utf8", stdio: "pipe" })
      .trim()
      .split("\n")
      .at(-1),
  );
}

/** The last result of several runs, with their median seconds. `run` may give its own. */
export function timed(run) {
  const runs = Array.from({ length: RUNS }, () => {
    const start = performance.now();
    const result = run();
    return { seconds: (performance.now() - start) / 1000, ...result };
  });
  return { ...runs.at(-1), seconds: median(runs.map(({ seconds }) => seconds)) };
}

export const CACHESCOPE = [process.execPath, "dist/cli/main.js"];

/** One run of a whole process: its status, what it printed, its wall and CPU seconds, and its peak bytes. */
export function measureProcess([command, ...args]) {
  const out = join(scratch, "stdout");
  const [status, seconds, cpuSeconds, peakBytes] = JSON.parse(
    execFileSync("python3", ["bench/measure.py", out, command, ...args], { encoding: "utf8" }),
  );
  const [stdout, stderr] = [out, `${out}.errors`].map((path) => readFileSync(path, "utf8"));
  return { status, stdout, stderr, seconds, cpuSeconds, peakBytes };
}

/** The same for one that must succeed. */
export function runProcess(command) {
  const { status, stderr, ...run } = measureProcess(command);
  if (status !== 0) throw new Error(`This failed: ${command.join(" ")}\n${stderr}`);
  return run;
}

/** Runs some commands in turn, several times over, and gives the medians of each. A command may be a function that makes it. */
export function compare(commands, runs = RUNS) {
  const all = commands.map(() => []);
  for (let run = 0; run < runs; run++)
    commands.forEach((command, i) => all[i].push(runProcess(typeof command === "function" ? command() : command)));
  return all.map((results) => {
    const middle = (key) => Number(median(results.map((result) => result[key])).toPrecision(3));
    return {
      stdout: results[0].stdout,
      seconds: middle("seconds"),
      cpuSeconds: middle("cpuSeconds"),
      peakBytes: middle("peakBytes"),
    };
  });
}

/** Keeps results for a notebook to draw. */
export function save(name, results) {
  mkdirSync("datasets/benchmarks", { recursive: true });
  writeFileSync(`datasets/benchmarks/${name}.json`, `${JSON.stringify(results, null, 1)}\n`);
}

/** Prints rows as a Markdown table, each as it comes. */
export async function printTable(rows) {
  let header;
  for await (const row of rows) {
    if (!header) console.log(`\n| ${(header = Object.keys(row)).join(" | ")} |\n|${"---|".repeat(header.length)}`);
    console.log(`| ${Object.values(row).join(" | ")} |`);
  }
}
