// How many objects a second sample of the same size would bring that this one lacks, without assuming any law.
import { student95 } from "../sampling.js";
import type { Interval } from "./uncertainty.js";

/** Objects that more units than this ask for say nothing of those that none asks for. */
const MOST_UNITS = 10;

/** What to expect from as many sampling units again: as many other clients, or as long a time. */
export interface Unseen {
  /** How many objects they would ask for that this sample lacks. */
  newObjects: number;
  /** A 95% prediction interval: it allows for their luck as well as this sample's. */
  newObjectsInterval: Interval;
  /** The share of one more unit's requests that would be for objects that this sample lacks. */
  share: number;
}

/**
 * The weight of an object that so many units ask for. Good and Toulmin (1956) add and subtract in turn:
 * 1, -1, 1 and so on. Efron and Thisted (1976) fade the later terms, which are mostly noise, by the
 * chance of at least that many heads in ten tosses of a coin.
 */
function fadedWeights(): number[] {
  const weights = [0];
  let exactly = 2 ** -MOST_UNITS;
  let atLeast = 1;
  for (let units = 1; units <= MOST_UNITS; units++) {
    atLeast -= exactly;
    exactly *= (MOST_UNITS - units + 1) / units;
    weights.push(units % 2 === 1 ? atLeast : -atLeast);
  }
  return [...weights, 0];
}

const WEIGHTS = fadedWeights();

function sumOfSquaredDeviations(values: Float64Array): number {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  return values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
}

/** Takes the requests of one object after another. An object counts once for each unit, however often that asks. */
export class UnseenForecast {
  private newObjects = 0;
  private requests = 0;
  private exclusiveRequests = 0;
  /** For each unit, how much the forecast would fall without it, and the objects that it alone asks for. */
  private readonly influence: Float64Array;
  private readonly exclusiveObjects: Float64Array;
  /** The current object's requests, and its distinct units, of which one more than MOST_UNITS is enough. */
  private objectRequests = 0;
  private readonly askers: number[] = [];

  constructor(private readonly units: number) {
    this.influence = new Float64Array(units);
    this.exclusiveObjects = new Float64Array(units);
  }

  addRequest(unit: number): void {
    this.objectRequests++;
    if (this.askers.length <= MOST_UNITS && !this.askers.includes(unit)) this.askers.push(unit);
  }

  endObject(): void {
    const { askers } = this;
    const count = askers.length;
    this.requests += this.objectRequests;
    if (count === 1) {
      this.exclusiveRequests += this.objectRequests;
      this.exclusiveObjects[askers[0]]++;
    }
    if (count <= MOST_UNITS) {
      this.newObjects += WEIGHTS[count];
      for (const unit of askers) this.influence[unit] += WEIGHTS[count] - WEIGHTS[count - 1];
    }
    this.objectRequests = askers.length = 0;
  }

  /** The forecast's own variance is the jackknife's. That of the next sample follows the objects that one unit brings. */
  finish(): Unseen {
    const { units } = this;
    const variance = sumOfSquaredDeviations(this.influence) + sumOfSquaredDeviations(this.exclusiveObjects);
    const newObjects = Math.max(0, this.newObjects);
    // The count is never surer than a Poisson one, even where no unit has an object to itself.
    const margin = student95(units - 1) * Math.sqrt(Math.max(variance, newObjects + 1));
    return {
      newObjects: Math.round(newObjects),
      newObjectsInterval: [Math.max(0, Math.floor(newObjects - margin)), Math.ceil(newObjects + margin)],
      share: this.exclusiveRequests / this.requests,
    };
  }
}
