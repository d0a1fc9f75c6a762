// Runs cachescope beside its peers, checks that the answers agree, and prints medians: all benchmarks, or those named.
import { capture } from "./capture.js";
import { exploring } from "./exploring.js";
import { fits } from "./fits.js";
import { models, shards } from "./models.js";
import { networks } from "./networks.js";
import { limits } from "./limits.js";
import { report } from "./report.js";
import { day } from "./day.js";
import { printTable } from "./peers.js";
import { scaling } from "./scaling.js";
import { servers } from "./servers.js";
import { speed, sweeps } from "./speed.js";
import { startup } from "./startup.js";

const BENCHMARKS = {
  fits,
  models,
  shards,
  networks,
  exploring,
  capture,
  servers,
  speed,
  sweeps,
  report,
  day,
  limits,
  scaling,
  startup,
};
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS))
  await printTable(BENCHMARKS[name]());
