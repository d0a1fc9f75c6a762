// What the notebooks are written with, so that they stay true on any trace. All of it is public.
export { sideBySide } from "../../figures/side-by-side.js";
export { headline as savingsFindings } from "../../report/savings.js";
export { claim, type Claim, type ClaimTest } from "./claim.js";
export { measure, type MeasureOptions, type Measurements } from "./measure.js";
export { outline, type Outline } from "./outline.js";
export { checkParameters } from "./parameters.js";
export { publicCounts, publicTraces } from "./public-traces.js";
export { reproduce } from "./reproduce.js";
export { need, step, type Part } from "./step.js";
