import type { RuleSteps } from "../simulate/servers/simulate.js";
import { bars } from "./bars.js";
import { COLOURS, GREY, sourceLine, type Figure } from "./figure.js";

/** The hit ratio after each kind of rule, from the ideal cache to the real one, beside what the log measured. */
export function ruleSteps(result: RuleSteps): Figure {
  const { steps, loggedHitRatio, like } = result;
  const measured = loggedHitRatio === null ? [] : [loggedHitRatio];
  const figure = bars({
    title: `From an ideal cache to ${like}, rule by rule`,
    subtitle: sourceLine(result),
    x: { label: "Rule added", categories: [...steps.map(({ rule }) => rule), ...measured.map(() => "Measured")] },
    y: { label: "Hit ratio", unit: "percent" },
    series: [{ name: "Hit ratio", y: [...steps.map(({ hitRatio }) => hitRatio), ...measured] }],
  });
  const colours = [...steps.map(() => COLOURS[0]), ...measured.map(() => GREY)];
  Object.assign(figure.data[0], { marker: { color: colours }, texttemplate: "%{y:.1%}" });
  return figure;
}
