// Counts a sample's objects again and again, in one pass: in each half of its units, for several ways to halve them.
import { groupRows } from "../../base/arrays.js";
import { seededRandom } from "../../base/random.js";
import type { SplitSample } from "../../stats/fitting/halves.js";
import { UnseenForecast } from "../../stats/fitting/unseen.js";
import { contrastHalves } from "../../stats/sampling.js";
import { TallyBuilder } from "../../stats/tally.js";
import type { ObjectKeys } from "../identity.js";
import { dealIntoGroups, type Units } from "./units.js";

/** Sixteen groups can be halved in 15 unrelated ways. More would narrow an interval by 5% at most. */
const GROUPS = 16;

/** The counts in each half of the units, and the forecast of new objects. `keys` and `units` are of the same rows. */
export function splitCounts({ keys, count }: ObjectKeys, units: Units, seed: number): SplitSample {
  const groups = units.units >= GROUPS ? GROUPS : GROUPS / 2;
  const groupOf = dealIntoGroups(units, groups, seededRandom(seed));
  const halvings = Array.from({ length: groups - 1 }, () => [new TallyBuilder(), new TallyBuilder()]);
  const forecast = new UnseenForecast(units.units);
  const inGroups = new Float64Array(groups);

  const { rows, starts } = groupRows(keys, count);
  for (let key = 0; key < count; key++) {
    if (starts[key] === starts[key + 1]) continue;
    inGroups.fill(0);
    for (let i = starts[key]; i < starts[key + 1]; i++) {
      const unit = units.unitOf[rows[i]];
      inGroups[groupOf[unit]]++;
      forecast.addRequest(unit);
    }
    forecast.endObject();
    contrastHalves(inGroups);
    for (let halving = 1; halving < groups; halving++) {
      halvings[halving - 1][0].add((inGroups[0] + inGroups[halving]) / 2);
      halvings[halving - 1][1].add((inGroups[0] - inGroups[halving]) / 2);
    }
  }
  return {
    sampling: { unit: units.unit, units: units.units },
    halvings: halvings.map(([first, second]) => [first.finish(), second.finish()]),
    unseen: forecast.finish(),
  };
}
