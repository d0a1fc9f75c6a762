// A short form of the studies `clients` and `savings`.
import { median } from "simple-statistics";
import { describe, expect, test } from "vitest";
import * as halves from "../../bench/halves.js";
import { popularity } from "cachescope";
import { expectWithin } from "../support/close.js";
import { cachescope } from "../support/files.js";
import { reference } from "./data.js";

const boston = halves.busiestDays(await halves.readWeblog("boston-1995.tsv.gz"), 30);
const nasa = await halves.readWeblog("nasa-19950801.tsv.gz");

describe.each([
  ["Boston's busiest days", halves.splitsOf(boston, "client", 2)],
  ["NASA", halves.splitsOf([nasa], "client", 30)],
])("halves of the clients of %s", (_, splits) => {
  test("agree on the exponent, with intervals no wider than they need, and foresee each other's new objects", () => {
    const fits = halves.fitHalves(splits, { models: ["zipf"] });
    const { agree, width } = halves.parameterAgreement(fits, "zipf", "alpha");
    expectWithin(agree, 0.85, 1);
    expectWithin(width, 0.5, 2);
    expectWithin(median(halves.newObjectForecasts(splits, fits).map(({ ratio }) => ratio)), 0.85, 1.15);
  });

  test("disagree if requests are taken as independent", () => {
    const fits = halves.fitHalves(splits, { models: ["zipf"], unit: "request" });
    expect(halves.parameterAgreement(fits, "zipf", "alpha").agree).toBeLessThan(0.6);
  });

  test("agree on cacheability and byte savings", () => {
    for (const { agree } of Object.values(halves.savingsAgreement(splits))) expectWithin(agree, 0.85, 1);
  });
});

test("Calgary's two clients are too few, and halves of its hours mostly agree", async () => {
  const days = halves.busiestDays(await halves.readWeblog("calgary-1994.log.gz"), 30);
  const fits = halves.fitHalves(halves.splitsOf(days, "time", 1), { models: ["zipf"] });
  expect(new Set(fits.flat().map(({ sampling }) => sampling.unit))).toEqual(new Set(["time"]));
  expectWithin(halves.parameterAgreement(fits, "zipf", "alpha").agree, 0.75, 1);
});

test("held-out clients do not support all three pieces on most Boston days", () => {
  const fits = boston
    .slice(0, 8)
    .map((day) => popularity(day, { models: ["zipf", "weibull", "trimodal"], replicates: 0 }));
  expect(fits.filter(({ best, trimodal }) => best === "trimodal" && trimodal.pieces.length === 3).length).toBeLessThan(
    4,
  );
});

test("the command takes clients as the unit, and says so when --memory cannot", () => {
  const args = [
    "fit",
    reference("data/weblogs/nasa-19950801.tsv.gz"),
    "--model",
    "zipf",
    "--replicates",
    "0",
    "--json",
  ];
  const unitOf = (...flags) => JSON.parse(cachescope([...args, ...flags]).stdout).sampling.unit;
  expect([unitOf(), unitOf("--memory", "1GB")]).toEqual(["client", "request"]);
});
