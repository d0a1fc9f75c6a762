import { InputError } from "../../base/errors.js";
import { counted, formatCount, quote } from "../../base/text.js";
import {
  accountOf,
  describePlace,
  type FileAccount,
  type InputAccount,
  type LineReason,
  type LoggedHeader,
  type Place,
} from "../../trace/account.js";
import { hashAt } from "../../trace/text-column.js";
import { mix32 } from "../../base/random.js";
import { EMPTY, addReason, checkMergeable, commonTo, copyWarning, type Shape } from "./accounts.js";
import type { OpenLog } from "./open-file.js";
import { BLANK, COMMENT, HEADER, other } from "../fields/record.js";
import type { Moment, ParsedBlock } from "./parsed-block.js";
import type { Plan } from "../fields/layout.js";

const NOT_HTTP = other("a flow or a DNS record");
const FINGERPRINT_ROWS = 1000;
/** With fewer requests than this, it is no wonder if all are for one object. */
const TELLING_REQUESTS = 10;
/** A small archive can unpack to billions of empty lines. Past this many, a file must show some records for them. */
const [MOST_EMPTY_LINES, EMPTY_LINES_PER_RECORD] = [2e6, 100];

/** What the account needs of an open file. Plain data, as is a BlockSummary. */
export interface LogSummary extends Pick<FileAccount, "format" | "unit" | "choices" | "envelopes"> {
  whyNoLog?: string;
  logged?: LoggedHeader[];
  warnings: string[];
  preamble: LineReason;
  shape?: Omit<Shape, "name">;
}

export interface BlockSummary extends Pick<ParsedBlock, "lines" | "bytes" | "objects" | "tunnels"> {
  requests: number;
  reasons: LineReason[];
  span?: { earliest: Moment; latest: Moment };
  /** Its share of the hash of the file's first requests. */
  fingerprint: number;
}

/** HACkSAw's one field tells of both kinds of cookie. A stored `cookies` column may be there for the sake of ETags alone. */
function loggedBy({ fields, format, isStored, dialect }: Plan): LoggedHeader[] {
  const hasCookies = fields.cookies !== undefined && !isStored && dialect !== "cachescope";
  const has = {
    cookie: hasCookies || fields.hasCookie !== undefined,
    setCookie: (hasCookies && format === "hacksaw") || fields.setCookie !== undefined,
    authorization: fields.authorization !== undefined,
  };
  return (Object.keys(has) as LoggedHeader[]).filter((header) => has[header]);
}

export function summariseLog(log: OpenLog): LogSummary {
  const { plan, preamble, format = plan?.format ?? EMPTY, unit, isSideLog, whyNoLog, envelopes = [] } = log;
  return {
    format,
    unit,
    whyNoLog,
    envelopes,
    logged: plan && loggedBy(plan),
    choices: [
      ...envelopes.map((name) => `inside ${name}`.replace(/^inside (?!the (JSON|column|list))/, "after ")),
      ...(plan?.choices ?? []),
    ],
    warnings: plan?.warnings ?? [],
    preamble: { ...(plan ? HEADER : isSideLog ? NOT_HTTP : BLANK), lines: preamble, examples: [] },
    shape: plan && {
      hasTimes: (plan.fields.time ?? plan.constants?.time) !== undefined,
      hasSizes: (plan.fields.bytes ?? plan.constants?.bytes) !== undefined,
    },
  };
}

/** `before` is the number of the file's requests in earlier blocks. */
export function summariseBlock({ batch, earliest, latest, ...counts }: ParsedBlock, before: number): BlockSummary {
  const {
    length,
    numbers: { time },
    texts,
  } = batch;
  let fingerprint = 0;
  for (let row = 0; time && row < Math.min(length, FINGERPRINT_ROWS - before); row++)
    fingerprint = (fingerprint + mix32(hashAt(texts.object, row) + time[row] + before + row)) | 0;
  return { ...counts, requests: length, fingerprint, ...(time && length > 0 && { span: { earliest, latest } }) };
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
  /** Of the current file: its own lines so far, those that were empty or unreadable, and the tunnels that were kept. */
  private linesRead = 0;
  private emptyLines = 0;
  private tunnels = 0;
  private readonly objects = new Set<number>();
  private earliest = Infinity;
  private latest = -Infinity;

  constructor(private readonly strict: boolean) {}

  startFile(file: string, log: LogSummary = summariseLog({ preamble: 0 })): void {
    const { format, unit, choices, envelopes, warnings, preamble, shape, whyNoLog, logged } = log;
    const counts = { lines: 0, requests: 0, filtered: 0, skipped: 0, other: 0 };
    this.file = { file, format, choices, ...counts, ...(unit && { unit }), ...(envelopes?.length && { envelopes }) };
    this.fileFault = undefined;
    this.fingerprint = this.emptyLines = this.tunnels = 0;
    this.linesRead = preamble.lines;
    if (whyNoLog) return void (this.account.passedOver ??= []).push({ file, reason: whyNoLog });
    this.account.files.push(this.file);
    if (logged) this.account.logged = commonTo(this.account.logged, logged);
    this.account.warnings.push(...warnings);
    if (preamble.lines > 0) this.addReason(preamble);
    if (shape) checkMergeable((this.first ??= { name: file, ...shape }), { name: file, ...shape });
  }

  addBlock({ requests, reasons, span, fingerprint, lines, bytes, objects = [], tunnels = 0 }: BlockSummary): void {
    const { file, unit } = this.file;
    const offset = this.linesRead;
    this.linesRead += lines;
    this.tunnels += tunnels;
    if (bytes) this.account.loggedBytes = (this.account.loggedBytes ?? 0) + bytes;
    for (const object of objects) if (this.objects.size < 2) this.objects.add(object);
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
    this.refuseIfHollow(reasons);
    if (!span) return;
    const { earliest, latest } = span;
    if (earliest.time < this.earliest) [this.earliest, this.account.earliest] = [earliest.time, place(earliest)];
    if (latest.time >= this.latest) [this.latest, this.account.latest] = [latest.time, place(latest)];
  }

  /** How far the reading of `file` has come, to follow its name in a message. */
  progressIn(file: string): string {
    const current: FileAccount | undefined = this.file;
    return current?.file === file && this.linesRead > 0 ? `, after ${current.unit ?? "line"} ${this.linesRead}` : "";
  }

  /** `damage` is what ended the file early, if the user has asked for the readable part. */
  endFile(damage?: Error, lateWarnings: readonly string[] = []): void {
    const { file, format, lines, requests, skipped, other: others } = this.file;
    const { warnings } = this.account;
    if (damage) warnings.push(`${file}${this.progressIn(file)}: ${damage.message}. Only what came before is analysed.`);
    warnings.push(...lateWarnings);
    if (this.tunnels > 0) {
      warnings.push(
        `${file} has ${counted(this.tunnels, "tunnel")} (CONNECT) among its requests. No cache can store one, but two to the ` +
          "same host pass for a repeat. Leave them out with --methods GET.",
      );
    }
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

  /** The account, once every file has ended. */
  finish(): InputAccount {
    const { requests, files, warnings } = this.account;
    if (requests >= TELLING_REQUESTS && this.objects.size === 1) {
      warnings.push(
        `All ${counted(requests, "request")} of ${files.length === 1 ? files[0].file : "these files"} are for one object. ` +
          "If the wrong field was read, see cachescope inspect, and pass --columns object=NAME or --log-format.",
      );
    }
    return this.account;
  }

  private refuseIfHollow(reasons: readonly LineReason[]): void {
    for (const { outcome, reason, lines } of reasons)
      if (outcome === "skipped" || reason === BLANK.reason || reason === COMMENT.reason) this.emptyLines += lines;
    const { file, requests, filtered } = this.file;
    if (this.emptyLines < Math.max(MOST_EMPTY_LINES, EMPTY_LINES_PER_RECORD * (requests + filtered))) return;
    throw new InputError(
      `${file}${this.progressIn(file)}: ${formatCount(this.emptyLines)} lines so far are blank, comments or unreadable, beside ` +
        `${counted(requests + filtered, "record")}. That is no log. If it is one, take those lines out first.`,
    );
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
