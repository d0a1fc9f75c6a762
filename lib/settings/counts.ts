import { withRoom } from "../base/arrays.js";
import { InputError } from "../base/errors.js";
import { decodeText, quote } from "../base/text.js";
import { accountOf, describePlace, type InputAccount } from "../trace/account.js";
import { BLOCK_BYTES, cutBlocks } from "../reading/source/blocks.js";
import { unpack, type Content } from "../reading/unpack/unpack.js";
import { asLines } from "../reading/unpack/encoding.js";
import { decimalMarkOf, respell, type DecimalMark } from "../reading/fields/values/numbers.js";
import { findSources } from "../reading/source/sources.js";

/** Words that stand where a number should, and so are no header. */
const NOT_A_NUMBER = /^[+-]?(nan|na|n\/a|null|none|inf|infinity)$/i;
/** A number that stands alone among words, and is no date or time. */
const ANNOTATED = /(^|\s)\d[\d.,]*(\s|$)/;

/** What `readCounts` returns. */
export interface Counts {
  /** In file order, without zeros. */
  values: Float64Array;
  /** `requests` is here the number of counts kept, and zeros are `filtered`. */
  input: InputAccount;
}

/** A line less its byte-order mark, padding, quotes and any empty columns. */
function bare(line: string): string {
  return line.replace(/^[\s,;]*"?|"?[\s,;]*$/g, "");
}

function faultOf(text: string, value: number, whole: boolean): string | undefined {
  if (/^-[\d.]/.test(text)) return "is negative";
  if (!Number.isFinite(value)) return "is not a number. Put one count, and nothing else, on each line";
  return whole && !Number.isSafeInteger(value)
    ? "is not a whole number. For values that are not counts, pass --continuous"
    : undefined;
}

/**
 * Reads files of one number per line, in any order. A header or title may come first. Any other line
 * that is not a number is an error, since one lost count can be the largest.
 *
 * @param inputs Files, folders or patterns, compressed or not.
 * @param options With `whole: false`, any positive numbers are taken.
 * @throws InputError naming the file and line of anything that is no count, or a file that holds none.
 */
export async function readCounts(inputs: string | readonly string[], { whole = true } = {}): Promise<Counts> {
  const { sources, warnings } = await findSources([inputs].flat());
  const input = { ...accountOf("counts", 0), warnings };
  let values = new Float64Array(1024);

  async function readContent({ name: file, chunks }: Content): Promise<void> {
    const account = { file, format: "counts", choices: [], lines: 0, requests: 0, filtered: 0, skipped: 0, other: 0 };
    let headings = 0;
    const take = (text: string, decimal: DecimalMark): "requests" | "filtered" | "other" => {
      if (text === "" || /^#( |$)/.test(text)) return "other";
      const isFirst = account.lines === account.other;
      // A title may hold a year. Below it, words beside a number are a count that someone has annotated.
      if (isFirst && /^\p{L}/u.test(text) && !NOT_A_NUMBER.test(text) && (headings++ === 0 || !ANNOTATED.test(text)))
        return "other";
      const value = Number(respell(text, decimal));
      const fault = faultOf(text, value, whole);
      if (fault) throw new InputError(`${describePlace({ file, line: account.lines + 1 })}: ${quote(text)} ${fault}.`);
      if (value === 0) return "filtered";
      (values = withRoom(values, input.requests + 1))[input.requests] = value;
      return "requests";
    };
    let decimal: DecimalMark | undefined;
    let lastHeading = "";
    for await (const block of cutBlocks(await asLines(chunks), BLOCK_BYTES)) {
      const lines = decodeText(block).split("\n").slice(0, -1).map(bare);
      const numbers = lines.filter((text) => /^\d[^a-z]*$/i.test(text));
      decimal ??= whole
        ? (decimalMarkOf(numbers) ?? ".")
        : numbers.some((text) => /,(\d\d?|\d{4,})$/.test(text))
          ? ","
          : ".";
      for (const text of lines) {
        const before = headings;
        const outcome = take(text, decimal);
        if (headings > before) lastHeading = text;
        for (const counts of [account, input]) for (const key of [outcome, "lines"] as const) counts[key]++;
      }
    }
    if (account.requests === 0) throw new InputError(`${file} holds no counts above 0.`);
    if (ANNOTATED.test(lastHeading))
      warnings.push(`${file}: ${quote(lastHeading)} was taken as a heading, not as a count.`);
    input.files.push(account);
  }

  for (const source of sources) await unpack(source, readContent);
  if (input.filtered > 0)
    input.reasons.push({ outcome: "filtered", reason: "zero", lines: input.filtered, examples: [] });
  if (input.other > 0)
    input.reasons.push({ outcome: "other", reason: "header, comment or blank", lines: input.other, examples: [] });
  return { values: values.slice(0, input.requests), input };
}
