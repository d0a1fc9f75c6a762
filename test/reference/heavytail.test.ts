import { expect, test } from "vitest";
import { fitPowerLaw, readCounts } from "cachescope";
import { cachescope } from "../support/files.js";
import { reference } from "./data.js";

// From Clauset, Shalizi and Newman (2009), who find a power law plausible for all three.
test.each([
  ["words", "--counts", 7, 1.95],
  ["blackouts", "--continuous", 230_000, 2.27],
  ["blackouts", "--counts", 230_000, 2.27],
  ["flares", "--continuous", 323, 1.79],
  ["flares", "--counts", 323, 1.79],
])("%s with %s has the published xmin and alpha", (name, flag, xmin, alpha) => {
  const { powerlaw } = JSON.parse(
    cachescope(["fit", reference(`data/heavytail/${name}.txt`), flag, "--model", "powerlaw", "--json"]).stdout,
  );
  expect(powerlaw).toMatchObject({ xmin, alpha: expect.closeTo(alpha, 2) });
  expect(powerlaw.p).toBeGreaterThan(0.1);
});

// From the Python package powerlaw 2.0.0: Vuong's statistic for two rivals, and the cut-off's log-likelihood ratio.
test.each([
  ["flares", -0.8038, 13.722, -4.519, "cutoff"],
  ["blackouts", -0.4157, 1.4315, -0.3818, null],
])(
  "%s compares with the rivals of a power law as in another program",
  async (name, lognormal, exponential, cutoff, favours) => {
    const { values } = await readCounts(reference(`data/heavytail/${name}.txt`), { whole: false });
    expect(fitPowerLaw(values, { discrete: false, replicates: 0 }).comparisons).toMatchObject({
      lognormal: { statistic: expect.closeTo(lognormal, 2), favours: null },
      exponential: { statistic: expect.closeTo(exponential, 2) },
      cutoff: { logLikelihoodRatio: expect.closeTo(cutoff, 2), favours },
    });
  },
);
