import { csvCell } from "../base/csv.js";
import { counted, escapeHtml, printable } from "../base/text.js";
import { cellText, type Table } from "./table.js";

const LONGEST_CELL = 160;

interface Grid {
  header: string[];
  body: string[][];
  isNumeric: boolean[];
  omitted?: string;
}

function gridOf({ columns, rows, total }: Table, limit: number): Grid {
  const shown = [...rows.slice(0, limit), ...(total ? [total] : [])];
  return {
    header: columns.map(({ label }) => printable(label, LONGEST_CELL)),
    body: shown.map((row) => columns.map((column) => printable(cellText(row[column.key], column), LONGEST_CELL))),
    isNumeric: columns.map(({ key }) =>
      shown.some((row) => typeof row[key] === "number" || /^[<>]?\d[\d,]*(\.\d+)?(%| \w?B)?$/.test(String(row[key]))),
    ),
    omitted: rows.length > limit ? `${counted(rows.length - limit, "more row")} not shown.` : undefined,
  };
}

/** Aligned columns for a terminal. Control characters are spelt out. */
export function tableText(table: Table, limit = Infinity): string {
  const { header, body, isNumeric, omitted } = gridOf(table, limit);
  const widths = header.map((label, i) => body.reduce((width, row) => Math.max(width, row[i].length), label.length));
  const line = (cells: string[]): string =>
    cells
      .map((cell, i) => (isNumeric[i] ? cell.padStart(widths[i]) : cell.padEnd(widths[i])))
      .join("  ")
      .trimEnd();
  const rule = line(widths.map((width) => "-".repeat(width)));
  const lines = body.map(line);
  if (table.total) lines.splice(-1, 0, rule);
  return [table.title && printable(table.title), line(header), rule, ...lines, omitted]
    .filter((text) => text !== undefined)
    .join("\n");
}

/** The classes keep Jupyter from reading TeX between two dollars in a URL. */
export function tableHtml(table: Table, limit = Infinity): string {
  const { header, body, isNumeric, omitted } = gridOf(table, limit);
  const row = (cells: string[], tag: string): string =>
    `<tr>${cells.map((cell, i) => `<${tag} style="text-align:${isNumeric[i] ? (tag === "td" ? "right;white-space:nowrap" : "right") : "left"}">${escapeHtml(cell)}</${tag}>`).join("")}</tr>`;
  const rows = body.map((cells) => row(cells, "td"));
  const footer = table.total ? `<tfoot>${rows.pop()}</tfoot>` : "";
  const caption = table.title ? `<caption>${escapeHtml(printable(table.title))}</caption>` : "";
  const parts = `${caption}<thead>${row(header, "th")}</thead><tbody>${rows.join("\n")}</tbody>${footer}`;
  return `<table class="tex2jax_ignore mathjax_ignore">${parts}</table>${omitted ? `<p>${omitted}</p>` : ""}`;
}

/** The rows' own values under their keys. Null is an empty field. */
export function tableCsv({ columns, rows }: Table): string {
  const keys = columns.map(({ key }) => key);
  return [keys, ...rows.map((row) => keys.map((key) => row[key]))]
    .map((cells) => `${cells.map(csvCell).join(",")}\n`)
    .join("");
}
