import { basename } from "node:path";
import { marked } from "marked";
import { escapeHtml, printable } from "../base/text.js";
import type { Figure } from "../figures/figure.js";
import { documentHtml, figureHtml, type PageData } from "../report/html.js";
import { PLOTLY_TYPE, forPage } from "./any-width.js";
import { sourceOf, type Notebook, type NotebookCell, type Output } from "./ipynb.js";

const joined = (text: unknown): string => [text ?? []].flat().join("");
const preformatted = (text: string): string =>
  `<pre tabindex="0">${escapeHtml(text.trimEnd().replace(/[^\n\t]+/g, (part) => printable(part)))}</pre>`;

function outputHtml({ text, data }: Output, page: PageData): string {
  const forms = (data ?? {}) as Record<string, unknown>;
  if (forms[PLOTLY_TYPE]) return figureHtml(forPage(forms[PLOTLY_TYPE] as Figure), page);
  if (forms["text/html"]) return `<div class="scroll" tabindex="0">${joined(forms["text/html"])}</div>`;
  if (forms["image/png"]) return `<img alt="" src="data:image/png;base64,${escapeHtml(joined(forms["image/png"]))}">`;
  return preformatted(joined(text ?? forms["text/plain"]));
}

function cellHtml(cell: NotebookCell, page: PageData): string {
  if (cell.cell_type === "markdown") return marked.parse(sourceOf(cell), { async: false });
  if (cell.cell_type !== "code") return "";
  const isInjected = cell.metadata?.tags?.includes("injected-parameters");
  const code = `<details${isInjected ? " open" : ""}><summary>${isInjected ? "Parameters of this run" : "Code"}</summary>${preformatted(sourceOf(cell))}</details>`;
  return [code, ...(cell.outputs ?? []).map((output) => outputHtml(output, page))].join("\n");
}

/** A notebook and its outputs as one page that works offline, with the code folded away. */
export function notebookHtml({ cells }: Notebook, path: string): string {
  const page: PageData = { figures: [] };
  const heading = /^# (.+)/m.exec(
    cells
      .filter(({ cell_type }) => cell_type === "markdown")
      .map(sourceOf)
      .join("\n"),
  )?.[1];
  return documentHtml(heading ?? basename(path), cells.map((cell) => cellHtml(cell, page)).join("\n"), page);
}
