import type { InputAccount } from "../trace/account.js";
import { column, type Table } from "./table.js";

const OUTCOMES = { filtered: "Filtered", skipped: "Skipped", other: "Not a record" };
const FILE = column.plain("file", "File");

/** What became of every line of the input. */
export function lines({ requests, reasons, lines }: InputAccount): Table {
  return {
    title: "What became of every line",
    columns: [column.plain("outcome", "Outcome"), column.plain("reason", "Reason"), column.plain("lines", "Lines")],
    rows: [
      { outcome: "Kept", reason: "requests analysed", lines: requests },
      ...reasons.map(({ outcome, reason, lines }) => ({ outcome: OUTCOMES[outcome], reason, lines })),
    ],
    total: { outcome: "Total", lines },
  };
}

/** How each file was read. */
export function files({ files }: InputAccount): Table {
  return {
    title: "How each file was read",
    columns: [
      FILE,
      column.plain("format", "Format"),
      column.plain("choices", "Read as"),
      column.plain("lines", "Lines"),
      column.plain("requests", "Kept"),
      column.plain("filtered", "Filtered"),
      column.plain("skipped", "Skipped"),
    ],
    rows: files.map((file) => ({ ...file, envelopes: null, choices: file.choices.join("; ") })),
  };
}

/** The first few unreadable lines of each kind. */
export function skippedLines({ reasons }: InputAccount): Table {
  return {
    title: "The first unreadable lines of each kind",
    columns: [
      FILE,
      { key: "line", label: "Line", format: String },
      column.plain("reason", "Cause"),
      column.plain("text", "Text"),
    ],
    rows: reasons.flatMap(({ reason, examples }) => examples.map((example) => ({ ...example, reason }))),
  };
}
