import { InputError } from "../../base/errors.js";
import { counted, formatCount, quote } from "../../base/text.js";
import {
  accountOf,
  describePlace,
  type FileAccount,
  type InputAccount,
  type LineReason,
  type Place,
} from "../../trace/account.js";
import { hashAt } from "../../trace/text-column.js";
import { mix32 } from "../../base/random.js";
import { EMPTY, addReason, checkMergeable, copyWarning, type Shape } from "./accounts.js";
import type { OpenLog } from "../open-log.js";
import { other, type Moment, type ParsedBlock } from "../format/format.js";
import { BLANK, HEADER } from "../parse-block.js";

const NOT_HTTP = other("a flow or a DNS record");
const FINGERPRINT_ROWS = 1000;

/** What the account needs of an open file. Plain data, as is a BlockSummary. */
export interface LogSummary extends Pick<FileAccount, "format" | "unit" | "choices"> {
  warnings: string[];
  preamble: LineReason;
  shape?: Omit<Shape, "name">;
}

export interface BlockSummary {
  requests: number;
  reasons: LineReason[];
  span?: { earliest: Moment; latest: Moment };
  /** Its share of the hash of the file's first requests. */
  fingerprint: number;
}

export function summariseLog({ plan, preamble, format = plan?.format ?? EMPTY, unit, isSideLog }: OpenLog): LogSummary {
  return {
    format,
    unit,
    choices: plan?.choices ?? [],
    warnings: plan?.warnings ?? [],
    preamble: { ...(plan ? HEADER : isSideLog ? NOT_HTTP : BLANK), lines: preamble, examples: [] },
    shape: plan && { hasTimes: plan.fields.time !== undefined, hasSizes: plan.fields.bytes !== undefined },
  };
}

/** `before` is the number of the file's requests in earlier blocks. */
export function summariseBlock({ batch, reasons, earliest, latest }: ParsedBlock, before: number): BlockSummary {
  const {
    length,
    numbers: { time },
    texts,
  } = batch;
  let fingerprint = 0;
  for (let row = 0; time && row < Math.min(length, FINGERPRINT_ROWS - before); row++)
    fingerprint = (fingerprint + mix32(hashAt(texts.object, row) + time[row] + before + row)) | 0;
  return { requests: length, reasons, fingerprint, ...(time && length > 0 && { span: { earliest, latest } }) };
}

/** The earliest skipped line among some reasons, as `file, line 7: cause: "text"`. */
function firstSkipped(reasons: readonly LineReason[]): string | undefined {
  const firsts = reasons.flatMap(({ reason, examples }) =>
    examples.slice(0, 1).map((example) => ({ ...example, reason })),
  );
  const [first] = firsts.sort((a, b) => a.line - b.line);
  return first && `${describePlace(first)}: ${first.reason}: ${quote(first.text)}`;
}

/** Keeps the account of every line, block by block in file order, and refuses what should not be analysed. */
export class Accountant {
  readonly account: InputAccount = accountOf("", 0);
  private file!: FileAccount;
  private first?: Shape;
  private fileFault?: string;
  /** A hash of the file's first requests, by which a copy of it is known. */
  private fingerprint = 0;
  private readonly fingerprints = new Map<string, string>();
  private earliest = Infinity;
  private latest = -Infinity;

  constructor(private readonly strict: boolean) {}

  startFile(
    file: string,
    { format, unit, choices, warnings, preamble, shape }: LogSummary = summariseLog({ preamble: 0 }),
  ): void {
    const counts = { lines: 0, requests: 0, filtered: 0, skipped: 0, other: 0 };
    this.file = { file, format, choices, ...counts, ...(unit && { unit }) };
    this.fileFault = undefined;
    this.fingerprint = 0;
    this.account.files.push(this.file);
    this.account.warnings.push(...warnings);
    if (preamble.lines > 0) this.addReason(preamble);
    if (shape) checkMergeable((this.first ??= { name: file, ...shape }), { name: file, ...shape });
  }

  addBlock({ requests, reasons, span, fingerprint }: BlockSummary): void {
    const { file, unit, lines: offset } = this.file;
    const place = ({ line }: Pick<Moment, "line">): Place => ({ file, line: offset + line, ...(unit && { unit }) });
    const placed = reasons.map((reason) => ({
      ...reason,
      examples: reason.examples.map((example) => ({ ...example, ...place(example) })),
    }));
    this.fileFault ??= firstSkipped(placed);
    if (this.strict && this.fileFault)
      throw new InputError(`${this.fileFault}. Without --strict, such lines are skipped.`);
    placed.forEach((reason) => this.addReason(reason));
    if (this.file.requests < FINGERPRINT_ROWS) this.fingerprint = (this.fingerprint + fingerprint) | 0;
    this.count("requests", requests);
    if (!span) return;
    const { earliest, latest } = span;
    if (earliest.time < this.earliest) [this.earliest, this.account.earliest] = [earliest.time, place(earliest)];
    if (latest.time >= this.latest) [this.latest, this.account.latest] = [latest.time, place(latest)];
  }

  /** How far the reading of `file` has come, to follow its name in a message. */
  progressIn(file: string): string {
    const current: FileAccount | undefined = this.file;
    return current?.file === file && current.lines > 0 ? `, after ${current.unit ?? "line"} ${current.lines}` : "";
  }

  /** `damage` is what ended the file early, if the user has asked for the readable part. */
  endFile(damage?: Error): void {
    const { file, format, lines, requests, skipped, other: others } = this.file;
    const { warnings } = this.account;
    if (damage) warnings.push(`${file}${this.progressIn(file)}: ${damage.message}. Only what came before is analysed.`);
    const twin = this.fingerprints.get(`${requests} ${this.fingerprint}`);
    if (twin) warnings.push(copyWarning(file, twin));
    else if (this.fingerprint !== 0) this.fingerprints.set(`${requests} ${this.fingerprint}`, file);
    if (skipped === 0) return;
    const share = `${formatCount(skipped)} of ${counted(lines - others, "record")}`;
    if (2 * skipped > lines - others) {
      throw new InputError(
        `${file} is mostly unreadable as ${format} (${share}). The first is ${this.fileFault}. Check --format and --columns.`,
      );
    }
    warnings.push(`Skipped ${share} as unreadable. The first is ${this.fileFault}.`);
  }

  private count(outcome: "requests" | LineReason["outcome"], lines: number): void {
    for (const counts of [this.account, this.file]) {
      counts[outcome] += lines;
      counts.lines += lines;
    }
  }

  private addReason(added: LineReason): void {
    this.count(added.outcome, added.lines);
    addReason(this.account.reasons, added);
  }
}
