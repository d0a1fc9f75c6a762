import { counted } from "../base/text.js";
import { outputName } from "../writers/destination.js";
import { writeFileWhole } from "../writers/file.js";
import { describeSource, type InputAccount, type Result } from "../trace/account.js";
import type { SampleNote } from "../workload/object-sample/sample.js";
import { pathHider } from "./file-names.js";
import { documentHtml, type PageData } from "./html.js";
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
  /** Set if some of the report is estimated from a sample of the objects. Its errors are those of the first screen. */
  sample?: SampleNote;
}

/** A report that has yet to be saved. Plain data. */
export interface ComposedReport {
  html: string;
  result: Omit<ReportResult, "out">;
}

type WrittenSection = Omit<Section, "write"> & SectionContent;

/** A section as HTML, which is empty if it has nothing to show. Plain data, so that any thread can make it. */
export interface RenderedSection extends Pick<WrittenSection, "id" | "label" | "findings" | "warnings" | "lacks"> {
  html: string;
  data: PageData;
}

/** All that a report says. */
export interface Page {
  input: InputAccount;
  scope: string;
  /** The gravest first. The sections' own are added. */
  warnings: string[];
  overview: Overview;
  sections: RenderedSection[];
  sample?: SampleNote;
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

/** `basis` says whether its numbers are exact. */
export function renderSection(section: WrittenSection, input: InputAccount, basis?: string): RenderedSection {
  const { id, title, label, findings, blocks, warnings, lacks } = section;
  const writer = new BlockWriter(pathHider(input));
  const marked = basis ? `<p class="scope">${writer.text(basis)}</p>` : "";
  const leads = findings.map((finding) => `<p class="lead">${writer.text(finding)}</p>`);
  const html = `<section id="${id}"><h2>${writer.text(title)}</h2>\n${marked}${leads.join("\n")}${writer.blocks(blocks)}</section>`;
  return {
    id,
    label,
    findings,
    warnings,
    lacks,
    html: findings.length + blocks.length > 0 ? html : "",
    data: writer.data,
  };
}

/** The sections that have something to show, and then one that lists what was left out. */
function shownSections({ sections, input }: Page): RenderedSection[] {
  const shown = sections.filter(({ html }) => html !== "");
  const list = [...new Set(sections.flatMap((section) => section.lacks ?? []))];
  if (list.length === 0) return shown;
  const lacks = {
    id: "lacks",
    title: "What this log cannot show",
    label: "Left out",
    findings: [],
    blocks: [{ list }],
  };
  return [...shown, renderSection(lacks, input)];
}

/** The page's script finds each figure and slider by its place on the page. */
function joinData(parts: readonly PageData[]): PageData {
  const sliders = parts.flatMap((part) => part.sliders ?? []);
  return {
    figures: parts.flatMap(({ figures }) => figures),
    dashboard: parts.find(({ dashboard }) => dashboard)?.dashboard,
    ...(sliders.length > 0 && { sliders }),
  };
}

/** Warnings and the overview come first, then the sections. */
export function composePage(page: Page): ComposedReport {
  const { input, scope, overview, sample } = page;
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
${sections.map(({ html }) => html).join("\n")}`;
  const findings = [
    ...warnings.slice(0, MOST_WARNINGS),
    ...overview.findings,
    ...sections.flatMap((section) => section.findings),
  ];
  return {
    html: documentHtml(title, body, joinData([writer.data, ...sections.map(({ data }) => data)])),
    result: { input, warnings, scope, findings, ...(sample && { sample }) },
  };
}

export async function savePage(out: string, { html, result }: ComposedReport): Promise<ReportResult> {
  const { input, warnings, ...rest } = result;
  await writeFileWhole(out, [html]);
  return { input, warnings, out: outputName(out), ...rest };
}
