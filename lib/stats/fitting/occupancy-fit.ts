import { startTask } from "../../base/progress.js";
import type { Random } from "../../base/random.js";
import { countsDrawer } from "../laws/draw-counts.js";
import { mandelbrotFamily, trimodalFamily, weibullFamily, zipfFamily, type Family, type LawName } from "./families.js";
import type { GoodnessOfFit } from "./fit-result.js";
import { OccupancyCells, RARE } from "./occupancy-cells.js";
import { discrepancy } from "../tests/occupancy-test.js";
import { OccupancyModel } from "./occupancy.js";
import { fitTrimodalRanks } from "./ranks.js";
import { maximise, maximiseFrom, type Optimum } from "./scoring.js";
import { chiSquareTail } from "../special.js";
import type { Tally } from "../tally.js";
import type { Halves } from "./halves.js";
import { FEWER_PIECES, familyOfPieces, keepCoordinates } from "./trimodal-pieces.js";
import { Uncertainty } from "./uncertainty.js";

/** With fewer degrees of freedom the cells hold so little that the chi-square law is only rough. */
const LEAST_ASYMPTOTIC_FREEDOM = 15;

export const REFERENCES = ["auto", "asymptotic", "bootstrap"] as const;

/** The best law of one family for a sample. */
export interface LawSearch {
  model: OccupancyModel;
  optimum: Optimum;
  /** The same family for another sample, whose bounds differ. */
  familyFor(counts: Tally): Family;
}

export interface OccupancyFit extends LawSearch {
  uncertainty: Uncertainty;
}

function search(cells: OccupancyCells, familyFor: LawSearch["familyFor"], starts?: number[][]): LawSearch {
  const model = new OccupancyModel(familyFor(cells.counts), cells);
  const optimum = maximiseFrom(
    model,
    (starts ?? model.family.starts).map((start) => (model.isTail ? [...start, 0] : start)),
  );
  return { model, optimum, familyFor };
}

const joinedFor = (counts: Tally): Family => trimodalFamily(counts, false);
const freeFor = (counts: Tally): Family => trimodalFamily(counts, true);

/** The trimodal law whose pieces meet, and the points near it from which to search for one whose pieces jump. */
function searchJoined(cells: OccupancyCells): { joined: LawSearch; startsWithJumps: number[][] } {
  const byRanks = fitTrimodalRanks(cells.counts, freeFor(cells.counts)).theta;
  const joined = search(cells, joinedFor, [...joinedFor(cells.counts).starts, byRanks.slice(0, -2)]);
  const { theta } = joined.optimum;
  return { joined, startsWithJumps: [[...theta, 0, 0], byRanks, [...theta.slice(0, 5), ...byRanks.slice(5)]] };
}

/** Joined pieces are far better identified than free ones, so jumps must earn their two parameters. */
function searchTrimodal(cells: OccupancyCells): LawSearch {
  const { joined, startsWithJumps } = searchJoined(cells);
  const penalty = 2 * Math.log(cells.counts.total);
  if (joined.optimum.deviance < penalty) return joined;
  const free = search(cells, freeFor, [...startsWithJumps, ...freeFor(cells.counts).starts]);
  if (joined.optimum.deviance < free.optimum.deviance + penalty) return joined;
  // The free search may have found a better pair of breakpoints that needs no jump.
  const rejoined = search(cells, joinedFor, [free.optimum.theta.slice(0, -2)]);
  return rejoined.optimum.deviance < free.optimum.deviance + penalty ? rejoined : free;
}

/** The trimodal law with each choice of pieces left out, searched from the whole law and from the usual starts. */
function searchFewerPieces(cells: OccupancyCells, whole: LawSearch): LawSearch[] {
  return FEWER_PIECES.map((pieces) => {
    const familyFor = (counts: Tally): Family => familyOfPieces(counts, pieces);
    return search(cells, familyFor, [keepCoordinates(pieces, whole.optimum.theta), ...familyFor(cells.counts).starts]);
  });
}

/** The trimodal law with only the pieces and jumps that earn their parameters: on held-out halves if there are any, else by BIC. */
function searchSupportedPieces(cells: OccupancyCells, halves?: Halves): LawSearch {
  if (halves) {
    const { joined, startsWithJumps } = searchJoined(cells);
    return halves.best([...searchFewerPieces(cells, joined), joined, search(cells, freeFor, startsWithJumps)]);
  }
  const whole = searchTrimodal(cells);
  const bic = ({ optimum }: LawSearch): number =>
    optimum.deviance + optimum.theta.length * Math.log(cells.counts.total);
  return [...searchFewerPieces(cells, whole), whole].sort((a, b) => bic(a) - bic(b))[0];
}

/**
 * Fits a law to the counts of counts, allowing for objects never seen and for ranks swapped by chance.
 * With `halves`, its uncertainty allows for requests that are not independent.
 */
export function fitOccupancy(
  name: LawName,
  cells: OccupancyCells,
  { halves, keepsAllPieces }: { halves?: Halves; keepsAllPieces: boolean },
): OccupancyFit {
  let fit: LawSearch;
  if (name === "trimodal") fit = keepsAllPieces ? searchTrimodal(cells) : searchSupportedPieces(cells, halves);
  else fit = search(cells, { zipf: zipfFamily, mandelbrot: mandelbrotFamily, weibull: weibullFamily }[name]);
  return { ...fit, uncertainty: new Uncertainty(fit.model, fit.optimum, halves?.coordinates(fit)) };
}

function asymptoticTest(
  model: OccupancyModel,
  theta: readonly number[],
): Pick<GoodnessOfFit, "statistic" | "degreesOfFreedom" | "p"> {
  const { statistic, degreesOfFreedom } = discrepancy(model, theta);
  return { statistic, degreesOfFreedom, p: degreesOfFreedom > 0 ? chiSquareTail(statistic, degreesOfFreedom) : null };
}

/** The bootstrap compares asymptotic p values, since the degrees of freedom differ from sample to sample. */
export function testFit(
  { model, optimum: { theta }, familyFor }: OccupancyFit,
  { reference, replicates, random }: { reference: (typeof REFERENCES)[number]; replicates: number; random: Random },
): GoodnessOfFit {
  const test = { ...asymptoticTest(model, theta), effectSize: model.cells.distance(model.expected(theta)) };
  const { p } = test;
  const isRough = test.degreesOfFreedom < LEAST_ASYMPTOTIC_FREEDOM;
  if (p === null || replicates === 0 || reference === "asymptotic" || (reference === "auto" && !isRough))
    return { ...test, reference: "asymptotic" };

  const { head } = model.cells;
  const draw = countsDrawer(model.family.segments(model.shape(theta)), model.requests(theta), random);
  const task = startTask("Bootstrapping the test");
  const others = Array.from({ length: replicates }, (_, done) => {
    task.update(done / replicates);
    const counts = draw();
    if (counts.size < 2 || counts.above(RARE) < head) return [];
    const again = new OccupancyModel(familyFor(counts), new OccupancyCells(counts, head));
    return asymptoticTest(again, maximise(again, theta, 30).theta).p ?? [];
  }).flat();
  task.finish();
  return {
    ...test,
    p: (1 + others.filter((other) => other <= p).length) / (1 + others.length),
    reference: "bootstrap",
  };
}
