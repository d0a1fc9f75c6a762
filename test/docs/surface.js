// Lists what a build promises to programs: its exports, commands, flags and JSON keys, one to a line.
//
//   node test/docs/surface.js [PACKAGE]            prints the list of the package built in that folder
//   node test/docs/surface.js [PACKAGE] --record   adds it to surface.txt; do this once at each release
//
// Recording never takes a line away. A new command that prints JSON needs a line in RUNS first.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const RECORD = fileURLToPath(new URL("surface.txt", import.meta.url));
const root = resolve(process.argv.slice(2).find((word) => word !== "--record") ?? join(RECORD, "../../.."));
const require = createRequire(join(root, "package.json"));
const built = (name) => pathToFileURL(join(root, "dist", name)).href;

/** Each gives JSON of another shape. A shape's name stands before the colon. */
const RUNS = [
  "report: report log.csv",
  "report --state: report log.csv --state report-state",
  "stats: stats log.csv --by client --top 2",
  "stats --state: stats log.csv --state stats-state",
  "stats of a capture: stats DATASETS/loopback.pcap.gz",
  "timescale: timescale log.csv --span 6h",
  "jaccard: jaccard log.csv --lags 30 --forward 1700000000",
  "fit: fit log.csv --model zipf,mandelbrot,weibull,trimodal --replicates 3",
  "fit --method ranks: fit log.csv --method ranks --replicates 0",
  "fit --window: fit log.csv --window 1d --model zipf --replicates 0",
  "fit --counts: fit counts.txt --counts --replicates 19",
  "fit --continuous: fit counts.txt --continuous --replicates 3",
  "simulate: simulate log.csv --size 20kB,5objects --window 1d --ttl 2h --warmup 10",
  "simulate --client-size: simulate log.csv --size 20kB --client-size 5kB",
  "curve: curve log.csv --size 20kB",
  "curve --sample: curve log.csv --size 20kB --sample 50%",
  "size: size log.csv --target 30% --model zipf",
  "mix: mix DATASETS/mix-2011.csv --layer1 1TB --layer2 100TB --dedicate VoD",
  "cooperate: cooperate log.csv --size 20kB",
  "network: network log.csv --size 20kB --pending",
  "capture: capture DATASETS/loopback.pcap.gz --out logs",
  "convert: convert log.csv --out copy.csv",
  "synth: synth independent --requests 10 --out synthetic.csv",
];

/** Three synthetic days with every label, a filtered line and a broken one. No generator of ours can change them. */
function writeInputs() {
  const rows = Array.from({ length: 900 }, (_, i) => {
    const object = Math.floor(300 ** ((i * 0.618034) % 1));
    const verdict = i % 3 ? "HIT" : "MISS";
    return `${1700000000 + 280 * i},/${object},${1000 + object},c${i % 7},s${i % 2},h,text/html,${verdict},200,GET`;
  });
  const header = "time,url,bytes,client,site,host,content_type,cache_status,status,method";
  writeFileSync("log.csv", [header, ...rows, rows[0].replace("GET", "POST"), "broken", ""].join("\n"));
  writeFileSync("counts.txt", rows.map((_, rank) => `${Math.ceil(2000 / (rank + 1))}\n`).join(""));
}

function* valueLines(module, prefix = "") {
  for (const [name, value] of Object.entries(module)) {
    const isNamespace = value?.[Symbol.toStringTag] === "Module";
    const isClass = typeof value === "function" && /^class\b/.test(String(value));
    yield `export ${prefix}${name}: ${isNamespace ? "namespace" : isClass ? "class" : typeof value}`;
    if (isNamespace) yield* valueLines(value, `${prefix}${name}.`);
  }
}

/** Exported types and their members, among which are the options of every function. */
function* typeLines() {
  const ts = require("typescript");
  const entry = join(root, "dist/index.d.ts");
  const program = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, lib: ["lib.es5.d.ts"], types: [] });
  const checker = program.getTypeChecker();
  for (const alias of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry)))) {
    const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    if (!(symbol.flags & ts.SymbolFlags.Type)) continue;
    yield `type ${alias.name}`;
    for (const member of checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol))) {
      const isOurs = !member.declarations?.some((node) => program.isSourceFileDefaultLibrary(node.getSourceFile()));
      if (isOurs) yield `type ${alias.name}.${member.name}`;
    }
  }
}

/** Every key at every depth, and the type of its value. Null names no type, so a number may come to stand there. */
function* keyLines(value, path) {
  yield path;
  if (value === null) return;
  yield `${path}: ${Array.isArray(value) ? "array" : typeof value}`;
  if (Array.isArray(value)) for (const item of value) yield* keyLines(item, `${path}[]`);
  else if (typeof value === "object")
    for (const [key, item] of Object.entries(value)) yield* keyLines(item, `${path}.${key}`);
}

/** Runs the command in this process, which is many times cheaper than starting one for each run. */
async function run(words) {
  const { Command } = require("commander");
  const { parseAsync } = Command.prototype;
  const [write, writeError] = [process.stdout.write, process.stderr.write];
  const result = { stdout: "", stderr: "" };
  Command.prototype.parseAsync = function () {
    result.program = this;
    return (result.done = parseAsync.call(this, words, { from: "user" }));
  };
  process.stdout.write = (text) => Boolean((result.stdout += text));
  process.stderr.write = (text) => Boolean((result.stderr += text));
  try {
    // Loading the command runs it, so neither its launcher nor its bundle may come from Node's caches.
    delete require.cache[join(root, "dist/cli/command.cjs")];
    await import(`${built("cli/main.js")}?${encodeURIComponent(words.join(" "))}`);
    await result.done;
  } finally {
    [Command.prototype.parseAsync, process.stdout.write, process.stderr.write] = [parseAsync, write, writeError];
  }
  return result;
}

function* flagLines(command) {
  yield `command ${command.name()}`;
  for (const { long, short, required } of command.options)
    for (const flag of [long, short].filter(Boolean)) yield `flag ${command.name()} ${flag}${required ? " VALUE" : ""}`;
  for (const subcommand of command.commands) yield* flagLines(subcommand);
}

async function surface() {
  const lines = [...valueLines(await import(built("index.js"))), ...typeLines()];
  writeInputs();
  for (const [name, line] of RUNS.map((text) => text.split(": "))) {
    const words = line.split(" ").map((word) => word.replace("DATASETS", join(root, "datasets")));
    const { program, stdout } = await run([...words, "--json"]);
    lines.push(...flagLines(program), ...keyLines(JSON.parse(stdout), `json (${name}) $`));
  }
  return lines;
}

const scratch = mkdtempSync(join(tmpdir(), "cachescope-surface-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));
process.chdir(scratch);
process.setMaxListeners(0);
process.stdout.setMaxListeners(0);
const lines = new Set(await surface());
if (process.argv.includes("--record")) {
  // A key with a type needs no line of its own.
  const typed = new Set([...lines].map((line) => /^(.*): \w+$/.exec(line)?.[1]));
  const earlier = existsSync(RECORD) ? readFileSync(RECORD, "utf8").trimEnd().split("\n") : [];
  const all = new Set([...earlier, ...[...lines].filter((line) => !typed.has(line))]);
  writeFileSync(RECORD, `${[...all].sort().join("\n")}\n`);
} else console.log([...lines].join("\n"));
