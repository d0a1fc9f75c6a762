import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { packagePath, packageVersion } from "../base/package.js";
import { escapeHtml, printable } from "../base/text.js";
import type { Figure } from "../figures/figure.js";
import type { DashboardData } from "./dashboard/data.js";
import type { Slider } from "./section.js";
import { STYLE } from "./style.js";

const LONGEST_TEXT = 2000;

/** What the page's script draws. */
export interface PageData {
  figures: Figure[];
  dashboard?: DashboardData;
  sliders?: Slider["stops"][];
}

export const htmlText = (value: string): string => escapeHtml(printable(value, LONGEST_TEXT));

/** A place for a figure that keeps its own layout, as a notebook's does. The figure is added to `data`. */
export function figureHtml(figure: Figure, data: PageData): string {
  data.figures.push(figure);
  const [label, height] = [htmlText(figure.layout?.title?.text ?? ""), Number(figure.layout?.height) || 420];
  return `<div class="scroll" tabindex="0"><div class="plot" role="figure" aria-label="${label}" style="height:${height}px"></div></div>`;
}

/** One file with everything in it. Its policy lets the page run its own scripts and fetch nothing. */
export function documentHtml(title: string, body: string, data: PageData): string {
  const hasPlots = data.figures.length > 0 || data.dashboard !== undefined;
  const scripts = [
    ...(hasPlots ? [createRequire(import.meta.url).resolve("plotly.js-dist-min")] : []),
    packagePath("dist/report/browser.min.js"),
  ].map((path) => readFileSync(path, "utf8").replace(/\r\n?/g, "\n"));
  const hashes = scripts.map((script) => `'sha256-${createHash("sha256").update(script).digest("base64")}'`);
  const policy = `default-src 'none'; script-src ${hashes.join(" ")}; style-src 'unsafe-inline'; img-src data: blob:; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<title>${htmlText(title)}</title>
<style>${STYLE}</style>
</head>
<body>
<main>
${body}
</main>
<footer>Made by cachescope ${packageVersion()}. Sizes are in powers of 1000.</footer>
<script type="application/json" id="page-data">${JSON.stringify(data).replaceAll("<", "\\u003c")}</script>
${scripts.map((script) => `<script>${script}</script>`).join("\n")}
</body>
</html>
`;
}
