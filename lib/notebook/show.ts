import { InputError } from "../base/errors.js";
import { speltForReader } from "../base/spelling.js";
import { escapeHtml, printable } from "../base/text.js";
import type { Figure } from "../figures/figure.js";
import { rows as figureOfRows, type PlotOptions } from "../figures/rows.js";
import { tableHtml, tableText } from "../tables/render.js";
import type { Table } from "../tables/table.js";
import { sourceLine } from "../figures/figure.js";
import type { Result } from "../trace/account.js";
import { asTable, isDataFrame, isTable, type DataFrameLike, type Tabular } from "./data-frame.js";
import { publisher, type Display } from "./display.js";
import { figurePng, figureSize } from "./static-image.js";
import { knownView, viewOf } from "./views.js";
import { newWarnings, readableWarnings } from "./warnings.js";

export { asTable };

const MOST_ROWS = 60;
/** Of a result's table that is too long to show whole, the first rows are enough to see what it is. */
const FIRST_ROWS = 20;

/** A trace, any result, a figure, a table, a danfo DataFrame, or an array of plain objects. */
export type Showable = Figure | Table | DataFrameLike | readonly object[] | object;

export function isFigure(value: Showable): value is Figure {
  return "data" in value && Array.isArray(value.data);
}

function describeFigure({ layout: { title } = {} }: Figure): string {
  const text = [title?.text ?? "untitled", title?.subtitle?.text].filter(Boolean).join(" · ");
  return `Figure: ${text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code)))}`;
}

async function figureDisplay({ data, layout = {} }: Figure): Promise<Display> {
  const figure = { data, layout };
  return {
    data: {
      "application/vnd.plotly.v1+json": { ...figure, config: { displaylogo: false, responsive: true } },
      "image/png": (await figurePng(figure)).toString("base64"),
      "text/plain": describeFigure(figure),
    },
    metadata: { "image/png": figureSize(figure) },
  };
}

/** Draws under the cell that was running when it was made, or prints where there is none. */
class Output {
  private readonly publish = publisher();

  async figure(figure: Figure): Promise<void> {
    if (this.publish) this.publish(await figureDisplay(figure), false);
    else console.log(describeFigure(figure));
  }

  table(table: Table, limit = MOST_ROWS): void {
    this.text(tableText(table, limit), tableHtml(table, limit));
  }

  /** The classes keep Jupyter from reading TeX between two dollars in a URL. */
  sentences(text: string, style = ""): void {
    const lines = text.split("\n").map((line) => printable(line));
    const html = lines.map(escapeHtml).join("<br>");
    this.text(lines.join("\n"), `<p class="tex2jax_ignore mathjax_ignore" style="${style}">${html}</p>`);
  }

  warnings(warnings: readonly string[]): void {
    if (warnings.length === 0) return;
    const lines = warnings.map((warning) => `Warning: ${printable(speltForReader(warning))}`);
    this.sentences(lines.join("\n"), "border-left:4px solid #e69f00;padding-left:8px");
  }

  private text(plain: string, html: string): void {
    if (this.publish) this.publish({ data: { "text/html": html, "text/plain": plain }, metadata: {} }, false);
    else console.log(plain);
  }
}

function isRows(value: object): value is Table | DataFrameLike | readonly object[] {
  return Array.isArray(value) || isDataFrame(value) || isTable(value);
}

function isListOfTexts(value: unknown): value is string[] {
  return Array.isArray(value) && value.length > 0 && value.every((item) => typeof item === "string");
}

interface ShowOptions {
  withFigure?: boolean;
  /** The step that shows the value, which leaves out the warnings that stand above it. */
  stepName?: string;
}

async function showOne(output: Output, value: unknown, options: ShowOptions = {}): Promise<void> {
  const { withFigure = true, stepName } = options;
  if (typeof value === "string") return output.sentences(value);
  if (isListOfTexts(value)) return output.sentences(value.map(speltForReader).join("\n"));
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value))
    throw new InputError(
      `show cannot draw ${ArrayBuffer.isView(value) ? "typed arrays" : `${typeof value} values`}. Use console.log.`,
    );
  if (value instanceof Promise)
    throw new InputError("show was given a promise. Put await before the call that made it.");
  if (isFigure(value)) return output.figure(value);
  if (isRows(value)) return output.table(asTable(value));

  const view = viewOf(value);
  const parts = view.parts(value).filter((part): part is Table | string => Boolean(part));
  if (parts.length === 0) throw new InputError("show found nothing to draw in this object. Use console.log.");
  const warnings = readableWarnings(value);
  // `show` itself always warns, since the cell that warned before may be gone. It still spares the steps after it.
  const unseen = newWarnings(warnings, stepName ?? "show");
  output.warnings(stepName === undefined ? warnings : unseen);
  const figure = withFigure && view.figure?.(value);
  if (figure) await output.figure(figure);
  for (const part of parts) {
    if (typeof part === "string") output.sentences(speltForReader(part));
    else output.table(part, part.rows.length > MOST_ROWS ? FIRST_ROWS : MOST_ROWS);
  }
}

/**
 * Draws under the running cell. A trace shows its summary and first requests, and a result its warnings, its usual
 * figure and its tables. A figure is interactive where the front end has plotly's renderer, and a picture elsewhere.
 * Text is drawn as it is. Outside a notebook, tables are printed as text and figures are only named.
 *
 * @example await show(trace, days, tables.lines(trace.input))
 */
export async function show(...values: (Showable | string)[]): Promise<void> {
  const output = new Output();
  for (const value of values) await showOne(output, value);
}

/** Draws as `show` does, for one step of a notebook. */
export async function showInStep(value: Showable, stepName: string): Promise<void> {
  await showOne(new Output(), value, { stepName });
}

/**
 * Draws a cell's last expression if it is one of this package's values, and says whether it did. A result shows its
 * tables only, which is quick.
 */
export async function showBare(value: unknown): Promise<boolean> {
  if (typeof value !== "object" || value === null) return false;
  const output = new Output();
  // A result's warnings, or its findings, may name flags.
  const namesFlags = isListOfTexts(value) && value.some((text) => speltForReader(text) !== text);
  const isOurs =
    (isFigure(value) && "layout" in value) ||
    isDataFrame(value) ||
    isTable(value) ||
    ("input" in value && "warnings" in value) ||
    knownView(value);
  if (!isOurs && !namesFlags) return false;
  try {
    await showOne(output, value, { withFigure: false });
    return true;
  } catch {
    // A user's own object can have a result's fields by chance. It is then printed like any other.
    return false;
  }
}

/**
 * Draws a DataFrame, the rows of a result, or any rows: as lines if `x` holds numbers or times, and as bars if it holds
 * text. `figures.rows` gives the figure without drawing it.
 *
 * @example await plot(totals(trace, { by: "hour" }), { x: "hour", y: "bytes" })
 */
export async function plot(source: Tabular, options: PlotOptions = {}): Promise<void> {
  const { columns, rows } = asTable(source);
  const inOrder = rows.map((row) => Object.fromEntries(columns.map(({ key }) => [key, row[key]])));
  const subtitle = "input" in source ? sourceLine(source as Pick<Result, "input">) : undefined;
  await show(figureOfRows(inOrder, { subtitle, ...options }));
}
