import { knownOptions } from "../../base/checks.js";
import { formatBytes, formatCount, formatPercent } from "../../base/text.js";

/** What a paper's claim asks of our value. Give `near` with `within`, or `above`, `below` or both, or `is`. */
export interface ClaimTest {
  near?: number;
  /** The tolerance around `near`. Choose it before you look at the result. */
  within?: number;
  above?: number;
  below?: number;
  /** The exact value or name. */
  is?: number | string;
  /** `percent` (the default) and `points` take fractions. `bytes` is scaled, `times` is a factor, and any other text follows the number. */
  unit?: string;
  /** The synthetic data was tuned to this claim, so that agreement there is no evidence. */
  calibrated?: boolean;
}

/** A paper's claim, beside our value. */
export interface Claim {
  statement: string;
  /** The test in words, such as "37.0% to 47.0%". */
  test: string;
  /** Our value as text. */
  ours: string;
  /** Null if the data gave no value to test. */
  holds: boolean | null;
  calibrated: boolean;
}

function formatValue(value: number | string, unit: string): string {
  if (typeof value === "string") return value;
  if (unit === "bytes") return formatBytes(value);
  const short = (number: number, digits: number): string =>
    Math.abs(number) >= 1000 ? formatCount(Math.round(number)) : String(Number(number.toPrecision(digits)));
  if (unit === "times") return `${short(value, 3)}×`;
  if (unit === "points") return `${Number((100 * value).toFixed(1))} points`;
  if (unit !== "percent") return `${short(value, 3)} ${unit}`.trim();
  return Math.abs(value) < 0.001 ? `${short(100 * value, 2)}%` : formatPercent(value);
}

/** The test in words, and as a function. */
function ruleOf(
  test: ClaimTest,
  say: (value: number | string) => string,
): [string, (ours: number | string) => boolean] {
  const { near, within, above, below, is } = test;
  if (is !== undefined) return [say(is), (ours) => ours === is];
  if (near !== undefined && within !== undefined)
    return [`${say(near - within)} to ${say(near + within)}`, (ours) => Math.abs(Number(ours) - near) <= within];
  if (above !== undefined && below !== undefined)
    return [`${say(above)} to ${say(below)}`, (ours) => Number(ours) >= above && Number(ours) <= below];
  if (above !== undefined) return [`above ${say(above)}`, (ours) => Number(ours) > above];
  if (below !== undefined) return [`below ${say(below)}`, (ours) => Number(ours) < below];
  throw new TypeError("A claim needs near and within, or above, or below, or is.");
}

/**
 * Tests what a paper claims against our value. `step` and `reproduce` show the verdict. A value that is missing
 * or not finite, such as a ratio of zeros, leaves the claim untested.
 *
 * @example claim("A day's cacheability is about 42%", days.summary.cacheability, { near: 0.42, within: 0.05 }).holds
 */
export function claim(statement: string, ours: number | string | null | undefined, test: ClaimTest): Claim {
  knownOptions("claim", test, ["near", "within", "above", "below", "is", "unit", "calibrated"]);
  const { unit = "percent", calibrated = false } = test;
  const say = (value: number | string): string => formatValue(value, unit);
  const [words, passes] = ruleOf(test, say);
  const value = typeof ours === "string" || Number.isFinite(ours) ? (ours as number | string) : undefined;
  const outcome = value === undefined ? { ours: "", holds: null } : { ours: say(value), holds: passes(value) };
  return { statement, test: words, ...outcome, calibrated };
}

export function isClaim(value: unknown): value is Claim {
  return typeof value === "object" && value !== null && "statement" in value && "holds" in value;
}

/** Such as "41.4%: holds". */
export function verdictOf(tested: Claim | undefined): string {
  if (!tested || tested.holds === null) return "not tested";
  return `${tested.ours}: ${tested.holds ? (tested.calibrated ? "calibrated" : "holds") : "fails"}`;
}
