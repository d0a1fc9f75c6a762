import { counted } from "../base/text.js";
import type { ObjectSizesResult, SizeDistribution } from "../workload/object-sizes.js";
import { chart, type Series } from "./chart.js";
import { sourceLine, type Figure } from "./figure.js";

function cdfSeries(name: string, { objects, cdf }: SizeDistribution): Series[] {
  const points = cdf.filter(({ bytes }) => bytes > 0);
  if (objects === 0) return [];
  return [
    {
      name: `${name} (${counted(objects, "object")})`,
      x: points.map(({ bytes }) => bytes),
      y: points.map(({ share }) => share),
      style: "steps",
    },
  ];
}

/** The sizes of objects fetched whole and by range, as a CDF. */
export function objectSizes(result: ObjectSizesResult): Figure {
  return chart({
    title: "Sizes of objects fetched whole and by range",
    subtitle: sourceLine(result),
    x: {
      label:
        result.identity === "id" || result.identity === "size"
          ? "Largest transfer of the object"
          : "Distinct bytes seen of the object",
      unit: "bytes",
      log: true,
      step: 1,
    },
    panels: [
      {
        y: { label: "Share of objects no larger", unit: "percent" },
        series: [...cdfSeries("Whole", result.whole), ...cdfSeries("By range", result.ranged)],
      },
    ],
  });
}
