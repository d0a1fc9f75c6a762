import type { LineReason } from "../../trace/account.js";
import type { BatchWriter } from "../../trace/batch.js";
import { hashAt } from "../../trace/text-column.js";
import type { Verdict } from "../fields/record.js";
import { MOST_EXAMPLES } from "./accounts.js";
import type { ParsedBlock } from "./parsed-block.js";

const EXAMPLE_CHARACTERS = 300;

function sumOf(sizes?: ArrayLike<number>): number {
  let sum = 0;
  for (let row = 0; sizes && row < sizes.length; row++) sum += sizes[row];
  return sum;
}

/** The account of one block while it is being parsed. */
export class BlockTally {
  private readonly reasons = new Map<Verdict, LineReason>();
  readonly earliest = { time: Infinity, line: 0 };
  readonly latest = { time: -Infinity, line: 0 };

  constructor(private readonly batch: BatchWriter) {}

  /** Notes the times of the rows from `first` on, which stand on one line each from `line` on. */
  noteTimes(first: number, line: number): void {
    const { batch, earliest, latest } = this;
    const time = batch.numbers.time as Float64Array | undefined;
    if (!time || first === batch.length) return;
    let early = first;
    let late = first;
    for (let row = first + 1, least = time[first], most = least, end = batch.length; row < end; row++) {
      const now = time[row];
      if (now >= most) {
        most = now;
        late = row;
      } else if (now < least) {
        least = now;
        early = row;
      }
    }
    if (time[early] < earliest.time) {
      earliest.time = time[early];
      earliest.line = line + early - first;
    }
    if (time[late] >= latest.time) {
      latest.time = time[late];
      latest.line = line + late - first;
    }
  }

  add(verdict: Verdict, lines: number): LineReason {
    let reason = this.reasons.get(verdict);
    if (!reason) this.reasons.set(verdict, (reason = { ...verdict, lines: 0, examples: [] }));
    reason.lines += lines;
    return reason;
  }

  /** Counts a line that gave no request. One that was unreadable may be kept as an example. */
  addLine(verdict: Verdict, line: number, text: () => string, bytes = 0): void {
    const reason = this.add(verdict, 1);
    if (reason.outcome === "filtered" && bytes > 0) reason.bytes = (reason.bytes ?? 0) + bytes;
    if (reason.outcome === "skipped" && reason.examples.length < MOST_EXAMPLES)
      reason.examples.push({ file: "", line, text: text().slice(0, EXAMPLE_CHARACTERS) });
  }

  finish(): Omit<ParsedBlock, "lines"> {
    const batch = this.batch.finish();
    const reasons = [...this.reasons.values()];
    const bytes = reasons.reduce((sum, reason) => sum + (reason.bytes ?? 0), sumOf(batch.numbers.bytes));
    const objects = new Set<number>();
    for (let row = 0; row < batch.length && objects.size < 2; row++) objects.add(hashAt(batch.texts.object, row));
    return { batch, reasons, bytes, objects: [...objects], earliest: this.earliest, latest: this.latest };
  }
}
