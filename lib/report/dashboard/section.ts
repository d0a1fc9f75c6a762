import { leftOut, type Section } from "../section.js";
import { answerIn, idealCache } from "../subject.js";
import { dailyPopularity, dailyTallies, dashboardData, talliesOf } from "./data.js";
import { shortTraffic } from "./short-traffic.js";
import type { PlotName } from "./view.js";

const PLOTS: PlotName[] = ["requests", "bytes", "ratios", "size", "encrypted"];
/** A shorter log has too few hours to draw. */
const LEAST_HOURS = 3;

const plotHtml = (name: PlotName): string =>
  `<figure hidden><figcaption></figcaption><div class="fitted" data-plot="${name}"></div></figure>`;

/** The controls, and the places that the page's script fills. No text of the input is in it. */
export const DASHBOARD_HTML = `<div class="controls">
<fieldset><legend>Granularity</legend>
<label><input type="radio" name="granularity" id="dashboard-hourly"> Hourly</label>
<label><input type="radio" name="granularity" id="dashboard-daily"> Daily</label></fieldset>
<label>From<br><input type="date" id="dashboard-from"></label>
<label>To<br><input type="date" id="dashboard-to"></label>
<div><button type="button" id="dashboard-previous">Previous day</button> <button type="button" id="dashboard-next">Next day</button> <button type="button" id="dashboard-all">All</button></div>
</div>
<p id="dashboard-summary" role="status"></p>
<div class="pairs">${PLOTS.map(plotHtml).join("\n")}</div>
<details id="dashboard-popularity"><summary>Popularity on these days</summary>${plotHtml("popularity")}</details>`;

export const dashboardSection: Section = {
  id: "dashboard",
  title: "Traffic over time",
  label: "Traffic",
  write(subject) {
    const { trace, totals, stats, hours, objectIdentity } = subject;
    if (!trace.time) return leftOut("Traffic over time takes the time of each request.");
    const { identity, tz } = stats;
    const [daily, hourly] = ["1d", "1h"].map((window) => idealCache(subject, window));
    const days = totals ? talliesOf(answerIn(totals, "1d", identity)) : dailyTallies(trace, objectIdentity, tz);
    const dashboard = dashboardData(daily, hourly, dailyPopularity(days, tz));
    const content = { findings: [], blocks: [{ dashboard }, ...dashboard.omitted] };
    if (hours >= LEAST_HOURS || totals) return content;
    return {
      findings: [],
      blocks: [...shortTraffic(trace, tz), { title: "By hour and by day", folded: content.blocks }],
    };
  },
};
