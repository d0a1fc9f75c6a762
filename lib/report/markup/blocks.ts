import { escapeHtml, printable } from "../../base/text.js";
import type { Figure } from "../../figures/figure.js";
import { DASHBOARD_HTML } from "../dashboard/section.js";
import { htmlText, type PageData } from "../html.js";
import type { ActionText, Block, Slider, WaterfallStep } from "../section.js";
import { tableHtml } from "./table.js";

/** Undoes `plotText`, for a title that leaves its figure. */
const fromPlotText = (text = ""): string => text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code)));

export const asWidth = (share: number): string => `${(100 * Math.min(1, Math.max(0, share))).toFixed(2)}%`;

/** Turns blocks into HTML, and collects in `data` what the page's script needs for them. */
export class BlockWriter {
  readonly data: PageData = { figures: [] };

  /** `hidePaths` is applied to every sentence. */
  constructor(private readonly hidePaths: (text: string) => string) {}

  text(sentence: string): string {
    return htmlText(this.hidePaths(sentence));
  }

  blocks(blocks: readonly Block[]): string {
    return blocks.map((block) => this.block(block)).join("\n");
  }

  private block(block: Block): string {
    if (typeof block === "string") return `<p>${this.text(block)}</p>`;
    if ("rows" in block) return tableHtml(block);
    if ("sortable" in block) return tableHtml(block.sortable, true);
    if ("folded" in block) return this.fold(block.title, block.folded, block.isOpen);
    if ("code" in block) return this.listing(block.title, block.code);
    if ("list" in block) return `<ul>${block.list.map((item) => `<li>${this.text(item)}</li>`).join("\n")}</ul>`;
    if ("actions" in block) return `<ol class="actions">${block.actions.map((one) => this.action(one)).join("")}</ol>`;
    if ("waterfall" in block)
      return `<div class="waterfall">${block.waterfall.map((step) => this.step(step)).join("\n")}</div>`;
    if ("sliders" in block) return `<div class="pairs">${block.sliders.map((one) => this.slider(one)).join("")}</div>`;
    if (!("dashboard" in block)) return this.figure(block);
    this.data.dashboard = block.dashboard;
    return DASHBOARD_HTML;
  }

  private fold(title: string, blocks: readonly Block[], isOpen = false): string {
    const untitled = (block: Block): Block =>
      typeof block !== "string" && "rows" in block && block.title === title ? { ...block, title: undefined } : block;
    return `<details${isOpen ? " open" : ""}><summary>${this.text(title)}</summary>${this.blocks(blocks.map(untitled))}</details>`;
  }

  /** The title goes above the plot as text, where it can wrap. */
  private figure(figure: Figure): string {
    this.data.figures.push(figure);
    const { title } = figure.layout;
    const [main, sub] = [title?.text, title?.subtitle?.text].map((part) => this.text(fromPlotText(part)));
    return `<figure><figcaption>${main}${sub && ` <small>${sub}</small>`}</figcaption><div class="plot fitted"></div></figure>`;
  }

  private listing(title: string, code: string): string {
    const lines = escapeHtml(code.replace(/[^\n\t]+/g, (part) => printable(part)));
    return `<div class="listing"><div><h3>${this.text(title)}</h3><button type="button" aria-live="polite">Copy</button></div><pre tabindex="0">${lines}</pre></div>`;
  }

  private action({ title, gain, notes }: ActionText): string {
    return `<li><div><strong>${this.text(title)}</strong> <span class="gain">${this.text(gain)}</span></div>${this.blocks(notes)}</li>`;
  }

  private step({ kind, label, from, to, amount, details }: WaterfallStep): string {
    const place = `left:${asWidth(Math.min(from, to))};width:${asWidth(Math.abs(to - from))}`;
    const row = `<span class="label">${this.text(label)}</span> <span class="track"><span style="${place}"></span></span> <span class="amount">${this.text(amount)}</span>`;
    if (!details) return `<div class="step ${kind}">${row}</div>`;
    return `<details><summary class="step ${kind}">${row}</summary>${this.blocks(details)}</details>`;
  }

  private slider({ label, stops, start, figure }: Slider): string {
    (this.data.sliders ??= []).push(stops);
    const { text, outcome } = stops[start];
    return `<div class="slider"><label>${this.text(label)}: <strong class="value">${this.text(text)}</strong>
<input type="range" min="0" max="${stops.length - 1}" value="${start}" autocomplete="off"></label>
<p class="outcome">${this.text(outcome)}</p>${this.figure(figure)}</div>`;
  }
}
