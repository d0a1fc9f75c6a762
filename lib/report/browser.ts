// The script of every page that cachescope writes. The build bundles it; a page with figures has plotly before it.
import type { PageData } from "./html.js";
import { runCopyButtons, runPrinting, runSlider } from "./in-browser/controls.js";
import { runDashboard } from "./in-browser/dashboard.js";
import { drawAsItIs, drawFitted } from "./in-browser/plots.js";
import { runSortableTable } from "./in-browser/tables.js";

const {
  figures,
  dashboard,
  sliders = [],
}: PageData = JSON.parse(document.getElementById("page-data")?.textContent ?? "");
const all = (selector: string): HTMLElement[] => [...document.querySelectorAll<HTMLElement>(selector)];

runCopyButtons();
runPrinting();
all(".sortable").forEach(runSortableTable);
if (dashboard) runDashboard(dashboard);
all(".plot").forEach((plot, index) =>
  plot.classList.contains("fitted") ? drawFitted(plot, figures[index]) : drawAsItIs(plot, figures[index]),
);
all(".slider").forEach((slider, index) => runSlider(slider, sliders[index]));
