import { counted, formatBytes, formatPercent } from "../base/text.js";
import { outputName } from "../writers/destination.js";
import { writeFileWhole } from "../writers/file.js";
import { tableHtml } from "../tables/render.js";
import { describeSource, type Result } from "../trace/account.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import { DASHBOARD_HTML } from "./dashboard/section.js";
import { documentHtml, figureHtml, htmlText as text, type PageData } from "./html.js";
import { emptied } from "./savings.js";
import type { Block, Section, SectionContent } from "./section.js";

const MOST_ROWS = 1000;
const MOST_WARNINGS = 30;

/** What `writeReport` wrote. */
export interface ReportResult extends Result {
  /** The absolute path of the report, or `-`. */
  out: string;
  /** What was analysed, in a sentence. */
  scope: string;
  /** The sentences with which the report opens. */
  findings: string[];
}

function blockHtml(block: Block, data: PageData): string {
  if (typeof block === "string") return `<p>${text(block)}</p>`;
  if ("folded" in block)
    return `<details><summary>Table: ${text(block.folded.title ?? "the numbers")}</summary>${blockHtml(block.folded, data)}</details>`;
  if ("rows" in block) return `<div class="scroll" tabindex="0">${tableHtml(block, MOST_ROWS)}</div>`;
  if (!("dashboard" in block)) return figureHtml(block, data);
  data.dashboard = block.dashboard;
  return DASHBOARD_HTML;
}

function tilesHtml({ summary, input: { traffic } }: CacheabilityResult): string {
  const tiles = {
    Cacheability: formatPercent(summary.cacheability),
    ...(summary.bytes && {
      "Byte savings": formatPercent(summary.byteSavings),
      "Traffic reduction": formatPercent(summary.trafficReduction),
      "Largest size needed": formatBytes(summary.peakVirtualCacheBytes),
    }),
    ...(traffic && { "Encrypted bytes, unseen": formatPercent(traffic.encryptedByteShare) }),
  };
  return Object.entries(tiles)
    .map(([label, value]) => `<div><dt>${text(label)}</dt><dd>${text(value)}</dd></div>`)
    .join("");
}

function warningsHtml(warnings: readonly string[]): string {
  const more =
    warnings.length > MOST_WARNINGS
      ? [`The command prints ${counted(warnings.length - MOST_WARNINGS, "more warning")}.`]
      : [];
  const paragraphs = [...warnings.slice(0, MOST_WARNINGS), ...more].map(
    (warning) => `<p><b>Warning.</b> ${text(warning)}</p>`,
  );
  return warnings.length > 0 ? `<div class="warnings" role="note">${paragraphs.join("\n")}</div>` : "";
}

/** Writes the report: the headline `stats` and all findings first, then the sections. */
export async function writePage(
  out: string,
  scope: string,
  stats: CacheabilityResult,
  sections: (Omit<Section, "write"> & SectionContent)[],
): Promise<ReportResult> {
  const findings = sections.flatMap((section) => section.findings);
  const warnings = [...new Set([...stats.warnings, ...sections.flatMap((section) => section.warnings ?? [])])];
  const title = `Cacheability of ${describeSource(stats.input)}`;
  const data: PageData = { figures: [] };
  const body = `<h1>${text(title)}</h1>
${warningsHtml(warnings)}
<p class="scope">${text(scope)}</p>
<p class="lead">An ideal cache, ${text(emptied(stats))}</p>
<dl class="tiles">${tilesHtml(stats)}</dl>
<ul id="findings">${findings.map((finding) => `<li>${text(finding)}</li>`).join("\n")}</ul>
<nav aria-label="Sections">${sections.map(({ id, title }) => `<a href="#${id}">${text(title)}</a>`).join(" ")}</nav>
<noscript><p>The figures need JavaScript; the findings and tables do not.</p></noscript>
${sections.map(({ id, title, blocks }) => `<section id="${id}"><h2>${text(title)}</h2>\n${blocks.map((block) => blockHtml(block, data)).join("\n")}</section>`).join("\n")}`;
  await writeFileWhole(out, [documentHtml(title, body, data)]);
  return { input: stats.input, warnings, out: outputName(out), scope, findings };
}
