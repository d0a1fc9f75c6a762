// Readings that parse but are implausible. Those of a table's columns are in fields/choose-columns.ts.
import type { Layout } from "./fields/layout.js";
import { SHAPES, holds } from "./fields/shapes.js";
import { goesWithUrl } from "./fields/sizes.js";
import type { Sample } from "./format/format.js";
import { TELLING_LINES } from "./format/sample.js";
import { asOption, inferLogFormat } from "./format/servers/inferred.js";
import { sampleValues } from "./plan.js";

const TELLING_RECORDS = 10;

/** Some put a duration, or a field that is always `-`, where Common Log Format has the bytes. */
function doubtBytesOfClf(sample: Sample, sizes: string[], urls: string[]): string | undefined {
  const hasSizes = sizes.some((text) => /[1-9]/.test(text));
  if (hasSizes && goesWithUrl(sizes, urls) !== false) return undefined;
  const guess = inferLogFormat(sample);
  if (!guess || guess.unsure || !holds(guess.sizes, SHAPES.count) || guess.sizes.every((text) => sizes.includes(text)))
    return undefined;
  return `the field after the status does not look like a size, and another does. If that is the bytes, pass ${asOption(guess.logFormat)}`;
}

/** In `id time size`, the ids would pass for times that go up and down. */
function doubtTimes(times: number[]): string | undefined {
  const falls = times.filter((time, row) => time < times[row - 1]).length;
  const rises = times.filter((time, row) => time > times[row - 1]).length;
  if (4 * Math.min(falls, rises) < times.length) return undefined;
  return "the first column was read as the time, but it goes up and down. If the order is another, pass it, as in --columns object=1,time=2,bytes=3.";
}

/** Warnings about how a file is about to be read. */
export function doubtsAbout(sample: Sample, layout: Layout, hasChosenColumns: boolean): string[] {
  const isClf = layout.format === "common" || layout.format === "combined";
  const isBareTrace = layout.format === "time-id-size" && !layout.hasHeaderRow && !hasChosenColumns;
  if (!isClf && !isBareTrace) return [];
  const [times, sizes, urls] = (["time", "bytes", "object"] as const).map((role) =>
    sampleValues(sample, layout, [role], TELLING_LINES).map(({ text }) => text),
  );
  if (urls.length < TELLING_RECORDS || sizes.length === 0) return [];
  const doubt = isClf ? doubtBytesOfClf(sample, sizes, urls) : doubtTimes(times.map(Number));
  return doubt ? [`${sample.file}: ${doubt}`] : [];
}
