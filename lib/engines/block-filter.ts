// Applies `where` to a log as it is read, so that every engine filters alike and what is left out takes no memory.
import { basename } from "node:path";
import { gather } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import type { ParsedBlock } from "../reading/account/parsed-block.js";
import { accountOf, type InputAccount } from "../trace/account.js";
import type { Batch } from "../trace/batch.js";
import { Dictionary } from "../trace/dictionary.js";
import { Sieve } from "../trace/labels/sieve.js";
import { sourceOf } from "../trace/labels/values.js";
import { columnsTested, isPlainData, parseWhere, type Condition, type Where } from "../trace/labels/where.js";
import type { TextColumn } from "../trace/text-column.js";
import type { Trace } from "../trace/trace.js";

type TextName = keyof Batch["texts"];

/** Names are remembered so that each is judged once, but only up to this size, so that memory stays bounded. */
const MOST_NAME_BYTES = 24e6;
const KEY_WORDS = 3;

/** Each path's file name, or the whole path if two files share a name. */
function shortNames(paths: readonly string[]): Map<string, string> {
  const areDistinct = new Set(paths.map((path) => basename(path))).size === paths.length;
  return new Map(paths.map((path) => [path, areDistinct ? basename(path) : path]));
}

/** The site of a file's requests, where each file is one. */
export function siteNamer(
  sources: readonly { name: string }[],
  { sitePerFile }: { sitePerFile?: boolean },
): (file: string) => string | undefined {
  if (!sitePerFile) return () => undefined;
  const sites = shortNames(sources.map(({ name }) => name));
  return (file) => sites.get(file) ?? file;
}

/** Long names stay where they are; only the keys that point to them are picked. */
function takeTexts({ keys, words }: TextColumn, rows: Uint32Array): TextColumn {
  const taken = new Int32Array(KEY_WORDS * rows.length);
  for (let i = 0; i < rows.length; i++)
    for (let word = 0; word < KEY_WORDS; word++) taken[KEY_WORDS * i + word] = keys[KEY_WORDS * rows[i] + word];
  return { keys: taken, words };
}

export function takeBatch({ numbers, texts }: Batch, rows: Uint32Array): Batch {
  return {
    length: rows.length,
    numbers: Object.fromEntries(Object.entries(numbers).map(([name, values]) => [name, gather(values, rows)])),
    texts: Object.fromEntries(Object.entries(texts).map(([name, text]) => [name, takeTexts(text, rows)])),
  } as Batch;
}

/** Refuses a filter that cannot be saved or sent to another machine, as `engine` must. */
export function checkPortable({ where, sitePerFile }: { where?: Where; sitePerFile?: boolean }, engine: string): void {
  if (!isPlainData(where))
    throw new InputError(
      `With ${engine}, --where takes no function or RegExp. Write it as text, such as "path~^/api".`,
    );
  if (sitePerFile && columnsTested(parseWhere(where)).includes("site"))
    throw new InputError(
      `With ${engine}, --where cannot choose among the sites of --site-per-file. Name only their files.`,
    );
}

/** Leaves out the requests of each block that fail some condition, and counts them as filtered. */
export class BlockFilter {
  private readonly sieve: Sieve;
  private readonly names: Partial<Record<TextName, Dictionary>> = {};

  /** `siteOf` comes from `siteNamer`. */
  constructor(
    private readonly conditions: readonly Condition[],
    tz: string,
    private readonly siteOf?: (file: string) => string | undefined,
  ) {
    this.sieve = new Sieve(conditions, tz);
  }

  apply(parsed: ParsedBlock, file: string): ParsedBlock {
    const { batch } = parsed;
    if (this.conditions.length === 0 || batch.length === 0) return parsed;
    const trace = this.asTrace(batch, file);
    const { rows, reasons } = this.sieve.sift(trace, (field) => {
      const column = field === "time" || field === "bytes" ? field : sourceOf(field);
      // Without a column, hosts come from the URLs, of which a later block may hold the first.
      if (trace[column] || column === "host") return;
      throw new InputError(
        `${file}: a filter on ${field} needs the column ${column}, and this file has none. ` +
          `If the file has it under another name, pass --columns ${column}=NAME.`,
      );
    });
    if (rows.length === batch.length) return parsed;
    return { ...parsed, batch: takeBatch(batch, rows), reasons: [...parsed.reasons, ...reasons] };
  }

  /** Completes the account of a whole input with what looks like a mistake in the filter. */
  report(account: InputAccount): InputAccount {
    account.warnings.push(...this.sieve.warnings(account));
    return this.conditions.length === 0 ? account : withoutPlaces(account);
  }

  /** The batch as a trace, with ids for those of its texts that some condition looks at. */
  private asTrace(batch: Batch, file: string): Trace {
    const trace = { length: batch.length, ...batch.numbers, names: this.names, input: accountOf("", batch.length) };
    for (const column of this.textsNeeded(batch)) {
      const text = batch.texts[column];
      const site = column === "site" ? this.siteOf?.(file) : undefined;
      if (!text && site === undefined) continue;
      const known = this.names[column];
      const names = (this.names[column] = known && known.bytes < MOST_NAME_BYTES ? known : new Dictionary());
      const ids = new Uint32Array(batch.length);
      if (site !== undefined) ids.fill(names.internText(site));
      else if (text) names.internAll(text, batch.length, ids);
      Object.assign(trace, { [column]: ids });
    }
    // The objects are missing if no condition looks at them.
    return trace as unknown as Trace;
  }

  private textsNeeded({ texts }: Batch): Set<TextName> {
    const needsUrl = this.conditions.some(
      ({ field }) => !field || (field === "host" ? !texts.host : field !== "bytes" && sourceOf(field) === "object"),
    );
    return new Set([...columnsTested(this.conditions), ...(needsUrl ? ["object" as const] : [])]);
  }
}

/** The lines of the first and the last request are noted before the filter, which may have left them out. */
export function withoutPlaces(account: InputAccount): InputAccount {
  delete account.earliest;
  delete account.latest;
  return account;
}
