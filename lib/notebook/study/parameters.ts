import { knownOptions } from "../../base/checks.js";
import { sizeCache } from "../../models/sizing.js";
import { simulate } from "../../simulate/simulate.js";
import { traceFromRows } from "../../trace/requests.js";
import { cacheability } from "../../workload/cacheability.js";
import { timescale } from "../../workload/timescale.js";

/**
 * Throws if a notebook's parameter is mistyped, which a `step` would take for something that the trace lacks.
 * Each is tried on a tiny trace that lacks nothing. Empty values are passed over.
 *
 * @example checkParameters({ tz: "Europe/Paris", target: "15%", span: "168h", sizes: ["1GB,10GB"] })
 */
export function checkParameters(parameters: {
  tz?: string;
  target?: string;
  span?: string;
  sizes?: readonly (string | undefined)[];
}): void {
  knownOptions("checkParameters", parameters, ["tz", "target", "span", "sizes"]);
  const { tz, target, span, sizes = [] } = parameters;
  const probe = traceFromRows([0, 1].map((time) => ({ time, object: "a", bytes: 1 })));
  if (tz) cacheability(probe, { tz });
  if (target) sizeCache(probe, { target, models: [] });
  if (span) timescale(probe, { span });
  for (const size of sizes) if (size) simulate(probe, { size });
}
