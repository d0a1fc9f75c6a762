// Most lines of most logs are plain. A shortcut reads them in one pass each, and stops at the first that is not,
// which the general parser then takes. It never judges a line, so it cannot change a result.
import { COMMA } from "../../../base/ascii.js";
import type { BatchWriter } from "../../../trace/batch.js";
import type { Plan } from "../../fields/layout.js";
import type { Role } from "../../fields/roles.js";
import type { Shortcut } from "../format.js";
import { threadScanner } from "./scanner.js";

/** The kinds of field in a delimited row, as `wasm/scanners/rows.ts` numbers them. */
const KINDS = {
  other: 0,
  text: 1,
  method: 2,
  dateTime: 3,
  numberTime: 4,
  bytes: 5,
  status: 6,
  rangeStart: 7,
  totalSize: 8,
};
const NO_COLUMN = 255;
const NO_TIMES = -1;

/** Whether every GET is kept, with its fields as they stand. */
function keepsGets({ selection, keyRules, includeHost, lacksSlash, clientSuffix, constants }: Plan): boolean {
  const changesFields = keyRules || includeHost || lacksSlash || clientSuffix || constants;
  return !changesFields && !selection.statuses && (selection.methods?.includes("get") ?? true);
}

/** The batch's columns of text, in the order in which a scanner numbers them. */
function textsOf({ labels }: BatchWriter): Role[] {
  return ["object", ...labels.map(({ name }) => name)];
}

/** `client - - [time] "GET url HTTP/1.1" 200 123`, and whatever follows. */
export function clfShortcut(plan: Plan, batch: BatchWriter, block: Buffer): Shortcut | undefined {
  const { time, fields, clientWord, isCombined = false, seeksVerdict = false } = plan;
  const isPlain = keepsGets(plan) && time && !clientWord && fields.bytes !== undefined && fields.status !== undefined;
  const scanner = isPlain && threadScanner();
  if (!scanner) return undefined;
  const [clients, methods, agents, verdicts] = (["client", "method", "agent", "cacheStatus"] as const).map((role) =>
    textsOf(batch).indexOf(role),
  );
  const { scanLogLines } = scanner.exports;
  return scanner.shortcut(plan, batch, block, (at, length, room, isNewPiece) =>
    scanLogLines(at, length, room, +isNewPiece, +isCombined, +seeksVerdict, clients, methods, agents, verdicts),
  );
}

/** Each field's kind and column; undefined if some field has two roles, or one that a scanner does not read. */
function fieldRules(plan: Plan, texts: readonly Role[]): { kinds: Uint8Array; columns: Uint8Array } | undefined {
  const kindOf: Partial<Record<Role, number>> = {
    time: plan.time?.kind === "number" ? KINDS.numberTime : KINDS.dateTime,
    bytes: KINDS.bytes,
    status: KINDS.status,
    rangeStart: KINDS.rangeStart,
    totalSize: KINDS.totalSize,
    host: KINDS.other,
    ...Object.fromEntries(texts.map((role) => [role, KINDS.text])),
    method: KINDS.method,
  };
  const [kinds, columns] = [new Uint8Array(plan.fieldCount), new Uint8Array(plan.fieldCount).fill(NO_COLUMN)];
  for (const [role, field] of Object.entries(plan.fields) as [Role, number][]) {
    if (kindOf[role] === undefined || kinds[field] !== KINDS.other) return undefined;
    kinds[field] = kindOf[role];
    if (texts.includes(role)) columns[field] = texts.indexOf(role);
  }
  return { kinds, columns };
}

/** Rows without quotes or padding, whose numbers are digits only. */
export function delimitedShortcut(plan: Plan, batch: BatchWriter, block: Buffer): Shortcut | undefined {
  const { fields, fieldCount, time, timeUnit, isRequestLine, delimiter = COMMA } = plan;
  // Without a column of numbers, a repeated header would pass for a row.
  const hasNumbers = (fields.time ?? fields.bytes) !== undefined;
  const texts = textsOf(batch);
  const rules = keepsGets(plan) && timeUnit !== "filetime" && !isRequestLine && hasNumbers && fieldRules(plan, texts);
  const scanner = rules && threadScanner();
  if (!scanner || fieldCount > scanner.exports.MOST_FIELDS.value) return undefined;
  const { ROW_KINDS, ROW_COLUMNS, scanRows } = scanner.exports;
  scanner.write(ROW_KINDS.value, rules.kinds);
  scanner.write(ROW_COLUMNS.value, rules.columns);
  const timeDigits = time?.kind === "number" ? time.digits : batch.numbers.time ? 0 : NO_TIMES;
  return scanner.shortcut(plan, batch, block, (at, length, room) =>
    scanRows(at, length, room, fieldCount, texts.length, delimiter, timeDigits),
  );
}
