import { counted, escapeHtml, printable } from "../../base/text.js";
import { cellText, type Cell, type Table } from "../../tables/table.js";

const MOST_ROWS = 1000;
const LONGEST_CELL = 160;
/** A sortable table shows so many rows until it is asked for all. */
export const FIRST_ROWS = 10;

const text = (value: string): string => escapeHtml(printable(value, LONGEST_CELL));

/** The class by which the style knows on what screens the rows must become cards to fit. */
function breadthOf(columns: number): string {
  return columns > 7 ? "many" : columns > 3 ? "several" : "few";
}

/** How many numbers stand side by side on a card: all of them if a phone has room, and else four. */
function valuesAcross(kinds: readonly string[]): number {
  const numbers = kinds.slice(1).filter((kind) => kind === "number").length;
  return numbers > 5 ? 4 : Math.max(1, numbers);
}

/** A table that fits any screen: where its columns cannot stand side by side, each cell carries its own heading. */
export function tableHtml({ title, columns, rows, total }: Table, isSortable = false): string {
  const shown = rows.slice(0, MOST_ROWS);
  const kinds = columns.map(({ key }) =>
    shown.some((row) => typeof row[key] === "number" || /^[<>]?\d[\d,]*(\.\d+)?(%| \w?B)$/.test(String(row[key])))
      ? "number"
      : "text",
  );
  const headings = columns.map(({ label }, index) => {
    // An empty corner is no heading.
    if (label === "") return "<td></td>";
    const name = isSortable ? `<button type="button">${text(label)}</button>` : text(label);
    return `<th scope="col" class="${kinds[index]}">${name}</th>`;
  });
  const rowHtml = (row: Record<string, Cell>): string => {
    const cells = columns.map((column, index) => {
      const value = row[column.key];
      const order = isSortable && typeof value === "number" ? ` data-value="${value}"` : "";
      return `<td class="${kinds[index]}" data-label="${text(column.label)}"${order}>${text(cellText(value, column))}</td>`;
    });
    return `<tr>${cells.join("")}</tr>`;
  };
  const table =
    `<table class="${breadthOf(columns.length)}" style="--across:${valuesAcross(kinds)}">${title ? `<caption>${text(title)}</caption>` : ""}` +
    `<thead><tr>${headings.join("")}</tr></thead><tbody>${shown.map(rowHtml).join("\n")}</tbody>` +
    `${total ? `<tfoot>${rowHtml(total)}</tfoot>` : ""}</table>` +
    (rows.length > shown.length ? `<p>${counted(rows.length - shown.length, "more row")} not shown.</p>` : "");
  if (!isSortable) return `<div class="table">${table}</div>`;
  if (shown.length <= FIRST_ROWS) return `<div class="table sortable">${table}</div>`;
  return `<div class="table sortable short">${table}<button type="button" class="more">Show all ${shown.length}</button></div>`;
}
