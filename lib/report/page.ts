import { counted } from "../base/text.js";
import { outputName } from "../writers/destination.js";
import { writeFileWhole } from "../writers/file.js";
import { describeSource, type InputAccount, type Result } from "../trace/account.js";
import { pathHider } from "./file-names.js";
import { documentHtml } from "./html.js";
import { BlockWriter, asWidth } from "./markup/blocks.js";
import type { Overview, Tile } from "./overview.js";
import type { Section, SectionContent } from "./section.js";

/** So many warnings are in sight, and so many in all are on the page and among the findings. */
const FIRST_WARNINGS = 4;
const MOST_WARNINGS = 30;

/** What `writeReport` wrote. */
export interface ReportResult extends Result {
  /** The absolute path of the report, or `-`. */
  out: string;
  /** What was analysed, in a sentence. */
  scope: string;
  /** The report in sentences, in its order: warnings, the ratios, the size and lifetime, actions, and then each section's. */
  findings: string[];
}

type WrittenSection = Omit<Section, "write"> & SectionContent;

/** All that a report says. */
export interface Page {
  input: InputAccount;
  scope: string;
  /** The gravest first. The sections' own are added. */
  warnings: string[];
  overview: Overview;
  sections: WrittenSection[];
}

/** A warning shows its first sentence, and opens to the rest, so that the numbers still fit on the first screen. */
function warningHtml(warning: string, writer: BlockWriter): string {
  const [, first, rest] = /^(.*?\.) ([A-Z].*)$/s.exec(warning) ?? [];
  return rest ? writer.blocks([{ title: first, folded: [rest] }]) : writer.blocks([warning]);
}

function warningsHtml(warnings: readonly string[], writer: BlockWriter): string {
  if (warnings.length === 0) return "";
  const first = warnings.slice(0, FIRST_WARNINGS).map((warning) => warningHtml(warning, writer));
  const later = warnings.slice(FIRST_WARNINGS, MOST_WARNINGS);
  if (warnings.length > MOST_WARNINGS)
    later.push(`The command prints ${counted(warnings.length - MOST_WARNINGS, "more warning")}.`);
  const title = counted(warnings.length - FIRST_WARNINGS, "more warning");
  const more = later.length > 0 ? writer.blocks([{ title, folded: later }]) : "";
  return `<div class="doubts" role="note"><h2>Before you trust these numbers</h2>${first.join("\n")}${more}</div>`;
}

function tilesHtml(tiles: readonly Tile[], kind: string, writer: BlockWriter): string {
  const tileHtml = ({ label, value, note, share, isMain }: Tile): string => {
    const meter = share === undefined ? "" : `<span class="meter"><span style="width:${asWidth(share)}"></span></span>`;
    return `<div${isMain ? ' class="main"' : ""}><dt>${writer.text(label)}</dt><dd><strong>${writer.text(value)}</strong>${meter} <span>${writer.text(note)}</span></dd></div>`;
  };
  return tiles.length > 0 ? `<dl class="tiles ${kind}">${tiles.map(tileHtml).join("")}</dl>` : "";
}

function overviewHtml({ ratios, settings, sentences, actions }: Overview, writer: BlockWriter): string {
  const best = `<h2>The best changes, and the points that each adds to the hit ratio</h2>${writer.blocks([{ actions }])}`;
  return `<div id="findings"><div class="headline">${tilesHtml(ratios, "ratios", writer)}${tilesHtml(settings, "settings", writer)}</div>
${writer.blocks(sentences)}${actions.length > 0 ? best : ""}</div>`;
}

function sectionHtml({ id, title, findings, blocks }: WrittenSection, writer: BlockWriter): string {
  const leads = findings.map((finding) => `<p class="lead">${writer.text(finding)}</p>`);
  return `<section id="${id}"><h2>${writer.text(title)}</h2>\n${leads.join("\n")}${writer.blocks(blocks)}</section>`;
}

/** The sections that have something to show, and then one that lists what was left out. */
function shownSections({ sections }: Page): WrittenSection[] {
  const shown = sections.filter(({ findings, blocks }) => findings.length + blocks.length > 0);
  const list = [...new Set(sections.flatMap((section) => section.lacks ?? []))];
  if (list.length === 0) return shown;
  return [
    ...shown,
    { id: "lacks", title: "What this log cannot show", label: "Left out", findings: [], blocks: [{ list }] },
  ];
}

/** Writes the report: warnings and the overview first, then the sections. */
export async function writePage(out: string, page: Page): Promise<ReportResult> {
  const { input, scope, overview } = page;
  const warnings = [...new Set([...page.warnings, ...page.sections.flatMap((section) => section.warnings ?? [])])];
  const sections = shownSections(page);
  const writer = new BlockWriter(pathHider(input));
  const title = `Cache report for ${describeSource(input)}`;
  const body = `<h1>${writer.text(title)}</h1>
<p class="scope">${writer.text(scope)}</p>
${warningsHtml(warnings, writer)}
${overviewHtml(overview, writer)}
<nav aria-label="Sections">${sections.map(({ id, label }) => `<a href="#${id}">${writer.text(label)}</a>`).join(" ")}</nav>
<noscript><p>The plots, sliders and sorting need JavaScript; the findings and tables do not.</p></noscript>
${sections.map((section) => sectionHtml(section, writer)).join("\n")}`;
  await writeFileWhole(out, [documentHtml(title, body, writer.data)]);
  const findings = [
    ...warnings.slice(0, MOST_WARNINGS),
    ...overview.findings,
    ...sections.flatMap((section) => section.findings),
  ];
  return { input, warnings, out: outputName(out), scope, findings };
}
