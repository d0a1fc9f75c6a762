// How well anomalies are found and removed. These are studies for `npm run study`, which prints the tables of
// docs/accuracy.md. Those on real traces need CACHESCOPE_REFERENCE.
import { join } from "node:path";
import * as cs from "cachescope";
import { DAY, LAW, cleanRows, plant, rowsOf, thinned, underDailyRate, withStray } from "./planted.js";
import { mean, seeds } from "./samples.js";

const SAMPLES = Number(process.env.SAMPLES ?? 400);
/** These logs are slow to make, so each case takes a part of the samples. */
const someSeeds = (part) => seeds(Math.ceil(SAMPLES / part));
const tally = (holds) => `${holds.filter(Boolean).length} of ${holds.length}`;
const farthest = (errors) => errors.reduce((a, b) => (Math.abs(b) > Math.abs(a) ? b : a));
const points = (fraction) => (100 * fraction).toFixed(1);

export const TRACES = {
  Boston: "weblogs/boston-1995.tsv.gz",
  NASA: "weblogs/nasa-19950801.tsv.gz",
  Calgary: "weblogs/calgary-1994.log.gz",
  CloudPhysics: "cache/cloudPhysicsIO.oracleGeneral.bin.gz",
  AdaptSize: "cache/adaptsize-request.tr.gz",
};

async function* realTraces(names) {
  const root = process.env.CACHESCOPE_REFERENCE;
  if (!root) console.error("Set CACHESCOPE_REFERENCE to run this study on the public traces.");
  for (const name of root ? names : []) yield [name, await cs.readTrace(join(root, "data", TRACES[name]))];
}

export const kindsIn = (trace) => cs.checkTrace(trace).anomalies.map(({ kind }) => kind);

/** The trace after the options that a check advises. */
export function remedied(trace, { collapse, ...filter }) {
  return collapse ? cs.collapseRepeats(trace, collapse) : cs.filterTrace(trace, filter);
}

/** The errors of a Zipf fit against the true law: of the exponent, and of the catalog as a share. */
export function fitErrors(trace) {
  const { zipf } = cs.fitCounts(cs.requestCounts(trace), { models: ["zipf"], replicates: 0 });
  return { alpha: zipf.alpha - LAW.alpha, catalog: zipf.catalog / LAW.catalog - 1 };
}

/** The Zipf fit of a log with planted repeats or polls, before and after `--collapse 60s`. */
function* collapse() {
  for (const kind of [undefined, "repeats", "poller"]) {
    const runs = someSeeds(40).map((seed) => {
      const rows = cleanRows({ seed });
      const trace = cs.traceFromRows(kind ? plant(kind, rows, seed) : rows);
      return { before: fitErrors(trace), after: fitErrors(cs.collapseRepeats(trace, "60s")) };
    });
    const worst = (when, what) => farthest(runs.map((run) => run[when][what]));
    yield {
      Planted: kind ?? "nothing",
      "Exponent: worst error": worst("before", "alpha").toFixed(3),
      "Exponent, collapsed": worst("after", "alpha").toFixed(3),
      "Catalog: worst error": `${points(worst("before", "catalog"))}%`,
      "Catalog, collapsed": `${points(worst("after", "catalog"))}%`,
    };
  }
}

/** Whether a planted anomaly is found, alone, and gone after its remedy. */
export function plantedOutcome(kind, rows, seed, strength) {
  const trace = cs.traceFromRows(plant(kind, rows, seed, strength));
  const { anomalies } = cs.checkTrace(trace);
  const anomaly = anomalies.find((found) => found.kind === kind);
  return {
    found: anomaly !== undefined,
    alone: anomalies.every((found) => found.kind === kind),
    removed: anomaly !== undefined && kindsIn(remedied(trace, anomaly.remedy)).length === 0,
  };
}

function* planted() {
  const cases = [
    ["stray", "One line, ten days early"],
    ["gap", "Three hours missing"],
    ["poller", "A poll each second", 1],
    ["poller", "A poll each minute", 60],
    ["crawler", "A crawler that adds 20%", 0.2],
    ["crawler", "A crawler that adds 3%", 0.03],
    ["repeats", "30% reloads", 0.3],
    ["repeats", "8% reloads", 0.08],
  ];
  for (const [kind, name, strength] of cases) {
    const runs = someSeeds(40).map((seed) =>
      plantedOutcome(kind, cleanRows({ seed, requests: 50_000 }), seed, strength),
    );
    yield {
      Planted: name,
      Found: tally(runs.map(({ found }) => found)),
      "Nothing else raised": tally(runs.map(({ alone }) => alone)),
      "Gone after the advice": tally(runs.map(({ removed }) => removed)),
    };
  }
}

const fromRows =
  (options, change = (rows) => rows) =>
  (seed) =>
    cs.traceFromRows(change(cleanRows({ seed, requests: 20_000, ...options }), seed));
const inWholeSeconds = (rows) => rows.map((row) => ({ ...row, time: Math.floor(row.time) }));
const inOfficeHours = (rows) =>
  rows.filter(({ time }) => {
    const date = new Date(1000 * time);
    return date.getUTCDay() % 6 !== 0 && date.getUTCHours() >= 8 && date.getUTCHours() < 18;
  });

/** Synthetic logs without any anomaly, by seed. */
export const CLEAN_LOGS = {
  "Zipf 0.8, 2,000 clients": fromRows({}),
  "Zipf 1.2, 5 clients, an hour in whole seconds": fromRows({ alpha: 1.2, clients: 5, days: 1 / 24 }, inWholeSeconds),
  "Zipf 0.5, 20 clients": fromRows({ alpha: 0.5, clients: 20 }),
  "A week under a daily rate": fromRows({ days: 7 }, underDailyRate),
  "Three weeks of office hours": fromRows({ days: 21, requests: 40_000 }, inOfficeHours),
  "300 requests in a month": fromRows({ days: 30, requests: 300 }),
  "Objects that appear and fade": (seed) => cs.synth.shotNoise({ seed, objectsPerDay: 300 }),
  "File sharing": (seed) => cs.synth.p2p({ seed, requests: 20_000, objects: 6000 }),
};

function* falseAlarms() {
  for (const [name, logOf] of Object.entries(CLEAN_LOGS))
    yield {
      "Clean log": name,
      "Raised an anomaly": tally(someSeeds(10).map((seed) => kindsIn(logOf(seed)).length > 0)),
    };
}

/** The three cutoffs and the period, as text to compare. */
export function timing(trace) {
  const { cacheability, trafficReduction, byteSavings, warnings } = cs.timescale(trace);
  const cutoffs = [cacheability, trafficReduction, byteSavings].map(({ cutoffHours }) => cutoffHours);
  return { figures: JSON.stringify([cutoffs, cs.jaccard(trace).period]), warnings };
}

/** What one more line, `days` before the start (if negative) or after the end, does to the timing of a trace. */
export function strayOutcome(trace, clean, days) {
  const { figures, warnings } = timing(withStray(trace, days * DAY));
  return {
    unchanged: figures === clean.figures,
    named: warnings.some((text) => text.startsWith("1 request is dated")),
  };
}

async function* strays() {
  for await (const [name, trace] of realTraces(["NASA", "Calgary", "Boston"])) {
    const clean = timing(trace);
    // These traces are from 1995, and no time can be earlier than 1970.
    const runs = [-24 * 365, -365, -10, -1, 1, 10, 365, 30 * 365].map((days) => strayOutcome(trace, clean, days));
    yield {
      Trace: name,
      "Cutoffs and period unchanged": tally(runs.map(({ unchanged }) => unchanged)),
      Named: tally(runs.map(({ named }) => named)),
    };
  }
}

/** How far a thinned trace's cacheability, and the estimate from it, are from the truth. */
export function samplingErrors(trace, share, seed) {
  const truth = cs.cacheability(trace).summary.cacheability;
  const sample = thinned(trace, share, seed);
  const { cacheability } = cs.estimateUnsampled(sample, { sampled: share });
  return {
    sample: cs.cacheability(sample).summary.cacheability - truth,
    estimate: cacheability === null ? null : cacheability - truth,
  };
}

async function* sampling() {
  for await (const [name, trace] of realTraces(Object.keys(TRACES))) {
    const row = { Trace: name, Cacheability: `${points(cs.cacheability(trace).summary.cacheability)}%` };
    for (const share of [0.5, 0.1, 0.01]) {
      const runs = someSeeds(40).map((seed) => samplingErrors(trace, share, seed));
      const errors = runs.flatMap(({ estimate }) => estimate ?? []);
      row[`${100 * share}%: sample`] = points(mean(runs.map(({ sample }) => sample)));
      row[`${100 * share}%: estimate (worst)`] = errors.length
        ? `${points(mean(errors))} (${points(farthest(errors))})`
        : "none";
    }
    yield row;
  }
}

const dailyRows = (seed) => underDailyRate(cleanRows({ seed, requests: 60_000, catalog: 5000, days: 14 }), seed);
const dailyDrift = (seed) =>
  underDailyRate(
    rowsOf(cs.synth.shotNoise({ seed, objectsPerDay: 100, meanRequests: 40, lifetimeHours: 200, days: 14 })),
    seed,
  );
/** One request in five is for a catalog that belongs to its quarter of the day. */
const withDailyCatalog = (rows) =>
  rows.map((row, i) => (i % 5 ? row : { ...row, object: `${row.object}@${Math.floor((4 * (row.time % DAY)) / DAY)}` }));

/** Synthetic logs under a daily rate, by seed. Only in the last does the catalog come back. */
export const DAILY_LOGS = {
  "A fixed catalog": dailyRows,
  "A fixed catalog, with 30% reloads": (seed) => plant("repeats", dailyRows(seed), seed),
  "A catalog that drifts": dailyDrift,
  "A fifth of the requests follow the time of day": (seed) => withDailyCatalog(dailyRows(seed)),
};

async function* rhythm() {
  const row = (name, periods) => ({
    Log: name,
    "Has a period": tally(periods.map((period) => period !== null)),
    "Beyond volume": tally(periods.map((period) => period?.beyondVolume)),
  });
  for (const [name, rowsFor] of Object.entries(DAILY_LOGS))
    yield row(
      name,
      someSeeds(40).map((seed) => cs.jaccard(cs.traceFromRows(rowsFor(seed))).period),
    );
  for await (const [name, trace] of realTraces(["Calgary", "Boston"])) {
    yield row(name, [cs.jaccard(trace).period]);
    yield row(
      `${name}, shuffled`,
      someSeeds(100).map((seed) => cs.jaccard(cs.shuffleTrace(trace, { seed: seed + 1 })).period),
    );
  }
}

export const ANOMALY_STUDIES = { collapse, planted, falseAlarms, strays, sampling, rhythm };
