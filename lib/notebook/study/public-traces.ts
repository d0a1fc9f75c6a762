// Our measurements of public traces, which are kept in datasets/measured/. The traces themselves are not shipped.
import { readFileSync } from "node:fs";
import { oneOf } from "../../base/checks.js";
import { InputError } from "../../base/errors.js";
import { packagePath } from "../../base/package.js";
import { accountOf, type InputAccount } from "../../trace/account.js";
import { ANALYSES, lazyMeasurements, type Analyses, type Measurements } from "./measure.js";
import { attempt } from "./step.js";

const NAMES = ["boston", "nasa", "calgary"] as const;

/** One file of datasets/measured/. */
interface Stored {
  name: string;
  credit: string;
  /** Why the trace cannot support an analysis, for each that is missing. */
  lacks: Partial<Record<keyof Analyses, string>>;
  /** How many objects were asked for so many times on a typical day. */
  countsOfCounts: [requests: number, objects: number][];
  analyses: Partial<Analyses>;
}

/** A result's account and warnings can quote lines, URLs and clients, so they are not stored. Five digits are. */
function withoutLogText(key: string, value: unknown): unknown {
  if (key === "input") return {};
  if (key === "warnings") return [];
  return typeof value === "number" && !Number.isInteger(value) && value < 1e5 ? Number(value.toPrecision(5)) : value;
}

/** The text of a file of datasets/measured/, with a line for each analysis. */
export function storedText(measured: Measurements, about: Pick<Stored, "name" | "credit">): string {
  const lacks: Stored["lacks"] = {};
  const lines: string[] = [];
  for (const name of Object.keys(ANALYSES) as (keyof Analyses)[]) {
    const result = attempt(() => measured[name]);
    if (result instanceof InputError) lacks[name] = result.message;
    else if (name !== "counts") lines.push(`"${name}":${JSON.stringify(result, withoutLogText)}`);
  }
  const objects = new Map<number, number>();
  for (const count of measured.counts) objects.set(count, (objects.get(count) ?? 0) + 1);
  const head = Object.entries({ ...about, lacks, countsOfCounts: [...objects] });
  const fields = head.map(([key, value]) => `"${key}":${JSON.stringify(value)}`);
  return `{\n${fields.join(",\n")},\n"analyses":{\n${lines.join(",\n")}\n}}\n`;
}

/** An account that gives figures the trace's name. */
function accountNamed(name: string): InputAccount {
  const counts = { lines: 0, requests: 0, filtered: 0, skipped: 0, other: 0 };
  return { ...accountOf("measured", 0), files: [{ file: name, format: "measured", choices: [], ...counts }] };
}

function load(key: (typeof NAMES)[number]): Measurements {
  const text = readFileSync(packagePath(`datasets/measured/${key}.json`), "utf8");
  const { name }: Stored = JSON.parse(text);
  const stored: Stored = JSON.parse(text, (field, value) => (field === "input" ? accountNamed(name) : value));
  return lazyMeasurements({ name, kind: "public" }, (analysis) => {
    if (analysis === "counts") return stored.countsOfCounts.flatMap(([count, objects]) => Array(objects).fill(count));
    if (stored.lacks[analysis]) throw new InputError(stored.lacks[analysis]);
    return stored.analyses[analysis];
  });
}

/**
 * What `measure` gave on three real logs of 1994 and 1995: Boston University's browsers, and the web servers of
 * NASA and the University of Calgary. datasets/README.md describes them and credits their collectors.
 *
 * @example publicTraces().map(({ name, savings }) => [name, savings.summary.cacheability])
 */
export function publicTraces(): Measurements[] {
  return NAMES.map(load);
}

/**
 * The real number of requests for each object, most first, on a typical day of a public trace. Use it to test a fit.
 *
 * @example fitCounts(publicCounts("nasa"), { models: ["zipf"], replicates: 0 }).zipf.alpha
 */
export function publicCounts(name: "boston" | "nasa" | "calgary"): number[] {
  return load(oneOf("The public trace", name, NAMES)).counts;
}
