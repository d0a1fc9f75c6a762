import { InputError } from "../../base/errors.js";
import { counted } from "../../base/text.js";
import type { Sampling } from "../../stats/sampling.js";
import { requireColumn, type Trace } from "../../trace/trace.js";
import type { ObjectKeys } from "../identity.js";

export const UNIT_CHOICES = ["auto", "client", "time", "request"] as const;

/** A sampling unit, or `auto`: clients where there are enough, else blocks of time, else requests. */
export type UnitChoice = (typeof UNIT_CHOICES)[number];

const LEAST_CLIENTS = 8;
/** A client with more of the requests than this is a proxy, or stands for all whom the log does not name. */
const LARGEST_CLIENT_SHARE = 0.9;
const TIME_BLOCKS = 16;
const LEAST_BLOCK_REQUESTS = 10;

/** The sampling units of a run of rows. */
export interface Units extends Sampling {
  /** Each row's unit, numbered from 0 in order of first appearance. */
  unitOf: Uint32Array;
}

/** The rows `from` up to `to`. */
export interface RowRange {
  from: number;
  to: number;
}

/** Blocks hold equal numbers of requests, not equal times, so that a quiet night makes no empty block. */
function timeBlocks(requests: number): Units | undefined {
  if (requests < TIME_BLOCKS * LEAST_BLOCK_REQUESTS) return undefined;
  const unitOf = new Uint32Array(requests);
  const firstRow = (block: number): number => Math.ceil((block * requests) / TIME_BLOCKS);
  for (let block = 0; block < TIME_BLOCKS; block++) unitOf.fill(block, firstRow(block), firstRow(block + 1));
  return { unit: "time", units: TIME_BLOCKS, unitOf };
}

/** Numbers the distinct ids of a run from 0, in order of first appearance. `scratch` has a zero for each id, and is left so. */
export function renumber(ids: Uint32Array, scratch: Uint32Array): ObjectKeys {
  const keys = new Uint32Array(ids.length);
  let count = 0;
  for (let i = 0; i < ids.length; i++) {
    if (scratch[ids[i]] === 0) scratch[ids[i]] = ++count;
    keys[i] = scratch[ids[i]] - 1;
  }
  for (let i = 0; i < ids.length; i++) scratch[ids[i]] = 0;
  return { keys, count };
}

/** Divides runs of a trace's rows into sampling units. */
export class UnitFinder {
  private readonly scratch: Uint32Array;

  constructor(
    private readonly trace: Trace,
    private readonly choice: UnitChoice,
  ) {
    if (choice === "client") requireColumn(trace, "client", "--unit client");
    this.scratch = new Uint32Array(trace.names.client?.count ?? 0);
  }

  /** Undefined where requests are the unit: by choice, or because they are too few to divide. */
  unitsIn(range: RowRange): Units | undefined {
    if (this.choice === "request") return undefined;
    const byClient = this.choice === "time" ? undefined : this.clientsIn(range);
    return byClient ?? timeBlocks(range.to - range.from);
  }

  /** The units of the whole trace. A unit that was asked for by name, and cannot be had, is an error. */
  unitsOfAll(): Units | undefined {
    const { length } = this.trace;
    const units = this.unitsIn({ from: 0, to: length });
    if (this.choice === "client" && units?.unit !== "client")
      throw new InputError(
        `--unit client needs at least ${LEAST_CLIENTS} clients. Leave it out to use blocks of time.`,
      );
    if (this.choice === "time" && !units) {
      const least = TIME_BLOCKS * LEAST_BLOCK_REQUESTS;
      throw new InputError(
        `--unit time needs at least ${least} requests, and this input has ${counted(length, "request")}.`,
      );
    }
    return units;
  }

  private clientsIn({ from, to }: RowRange): Units | undefined {
    const clients = this.trace.client?.subarray(from, to);
    if (!clients) return undefined;
    const { keys: unitOf, count: units } = renumber(clients, this.scratch);
    const requests = new Uint32Array(units);
    for (let i = 0; i < unitOf.length; i++) requests[unitOf[i]]++;
    const isDominated = requests.some((own) => own > LARGEST_CLIENT_SHARE * clients.length);
    if (units < LEAST_CLIENTS || (isDominated && this.choice === "auto")) return undefined;
    return { unit: "client", units, unitOf };
  }
}

/** Deals the units into `groups` groups: clients at random, and blocks of time in their order. */
export function dealIntoGroups({ unit, units }: Units, groups: number, random: () => number): Uint8Array {
  const groupOf = new Uint8Array(units).map((_, index) => index % groups);
  for (let last = units - 1; unit === "client" && last > 0; last--) {
    const other = Math.floor(random() * (last + 1));
    [groupOf[last], groupOf[other]] = [groupOf[other], groupOf[last]];
  }
  return groupOf;
}
