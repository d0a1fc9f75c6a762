import type { DashboardData } from "../dashboard/data.js";
import { addDays, viewOf, type Choice, type PlotName } from "../dashboard/view.js";
import { drawFitted } from "./plots.js";

/** With more days than this, the dashboard opens on days, not hours. */
const FEW_DAYS = 3;
/** Low enough for the controls and two rows of plots to share a screen. */
const PLOT_HEIGHT = 250;

function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function runDashboard(data: DashboardData): void {
  const [first, last] = [data.days[0][0], data.days[data.days.length - 1][0]];
  const [from, to, hourly, daily] = ["from", "to", "hourly", "daily"].map((id) =>
    element<HTMLInputElement>(`dashboard-${id}`),
  );
  let choice: Choice;

  function show(chosen: Choice): void {
    choice = chosen;
    // A date that is being typed is left alone.
    if (document.activeElement !== from) from.value = choice.from;
    if (document.activeElement !== to) to.value = choice.to;
    (choice.isHourly ? hourly : daily).checked = true;
    const { summary, plots } = viewOf(data, choice);
    element("dashboard-summary").textContent = summary;
    element("dashboard-popularity").hidden = !plots.popularity;
    for (const plot of document.querySelectorAll<HTMLElement>("[data-plot]")) {
      const figure = plots[plot.dataset.plot as PlotName];
      const frame = plot.parentElement as HTMLElement;
      frame.hidden = !figure;
      if (!figure) continue;
      (frame.querySelector("figcaption") as HTMLElement).textContent = figure.layout.title?.text ?? "";
      drawFitted(plot, figure, PLOT_HEIGHT);
    }
    element("dashboard-previous").ariaDisabled = String(!moved(-1));
    element("dashboard-next").ariaDisabled = String(!moved(1));
  }

  /** The range a day later or earlier, if the data goes on. From the whole range, a step leads to a single day. */
  function moved(days: number): Choice | undefined {
    const end = days > 0 ? first : last;
    if (choice.from === first && choice.to === last)
      return first === last ? undefined : { isHourly: true, from: end, to: end };
    const next = { ...choice, from: addDays(choice.from, days), to: addDays(choice.to, days) };
    return next.from >= first && next.to <= last ? next : undefined;
  }

  for (const input of [from, to]) {
    Object.assign(input, { min: first, max: last });
    input.addEventListener("change", () => {
      const day = input.value;
      if (day === "" || !input.validity.valid) return;
      show(
        input === from
          ? { ...choice, from: day, to: day > choice.to ? day : choice.to }
          : { ...choice, from: day < choice.from ? day : choice.from, to: day },
      );
    });
    input.addEventListener("blur", () => (input.value = input === from ? choice.from : choice.to));
  }
  for (const input of [hourly, daily])
    input.addEventListener("change", () => show({ ...choice, isHourly: hourly.checked }));
  const actions = {
    previous: () => moved(-1),
    next: () => moved(1),
    all: () => ({ isHourly: data.days.length <= FEW_DAYS, from: first, to: last }),
  };
  for (const [id, action] of Object.entries(actions))
    element(`dashboard-${id}`).addEventListener("click", () => show(action() ?? choice));
  show(actions.all());
}
