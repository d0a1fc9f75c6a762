import { HASH, SPACE } from "../../../base/ascii.js";
import { COMMENT, Fields, other, type Splitter, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { firstLines } from "../sample.js";

const STAR = 42;
const CHECKPOINT = other("a * between the parts of a LIRS trace");

class IdSplitter implements Splitter {
  readonly fields = new Fields(1);

  split(data: Buffer, at: number): Verdict | undefined {
    let end = this.fields.startLine(data, at);
    if (data[at] === HASH && data[at + 1] <= SPACE) return COMMENT;
    while (at < end && data[at] <= SPACE) at++;
    while (end > at && data[end - 1] <= SPACE) end--;
    this.fields.set(0, at, end);
    return end - at === 1 && data[at] === STAR ? CHECKPOINT : undefined;
  }
}

/** One id or URL on each line, and nothing else. */
export const ids: Format = {
  names: ["ids", "lirs"],

  detect(sample, { forced }): Layout | undefined {
    const lines = firstLines(sample);
    // Any text would pass for a list of ids, so nearly every line must be one word.
    const words = lines.filter(({ text }) => /^\S+$/.test(text.trim()));
    if (!forced && (lines.length === 0 || words.length < 0.95 * lines.length)) return undefined;
    const hasHeading =
      lines.length > 1 &&
      /^\D+$/.test(lines[0].text) &&
      lines.slice(1).every(({ text }) => /^\s*(\d+|\*)\s*$/.test(text));
    return { format: "ids", fields: { object: 0 }, fieldCount: 1, preamble: hasHeading ? lines[0].index + 1 : 0 };
  },

  splitter: () => new IdSplitter(),
};
