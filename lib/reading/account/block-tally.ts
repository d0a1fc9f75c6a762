import type { LineReason } from "../../trace/account.js";
import type { BatchWriter } from "../../trace/batch.js";
import { hashAt } from "../../trace/text-column.js";
import type { Verdict } from "../fields/record.js";
import { MOST_EXAMPLES } from "./accounts.js";
import type { ParsedBlock } from "./parsed-block.js";

const EXAMPLE_CHARACTERS = 300;

/** The account of one block while it is being parsed. */
export class BlockTally {
  private readonly reasons = new Map<Verdict, LineReason>();
  private readonly earliest = { time: Infinity, line: 0 };
  private readonly latest = { time: -Infinity, line: 0 };

  constructor(private readonly batch: BatchWriter) {}

  /** Notes the times of the rows from `first` on, which stand on one line each from `line` on. */
  noteTimes(first: number, line: number): void {
    const { batch, earliest, latest } = this;
    const { time } = batch.numbers;
    for (let row = first; time && row < batch.length; row++) {
      if (time[row] < earliest.time) [earliest.time, earliest.line] = [time[row], line + row - first];
      if (time[row] < latest.time) continue;
      latest.time = time[row];
      latest.line = line + row - first;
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
    let bytes = reasons.reduce((sum, reason) => sum + (reason.bytes ?? 0), 0);
    for (let row = 0, sizes = batch.numbers.bytes; sizes && row < batch.length; row++) bytes += sizes[row];
    const objects = new Set<number>();
    for (let row = 0; row < batch.length && objects.size < 2; row++) objects.add(hashAt(batch.texts.object, row));
    return { batch, reasons, bytes, objects: [...objects], earliest: this.earliest, latest: this.latest };
  }
}
