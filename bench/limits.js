// How near each command comes to `--memory`, at the least limit that it accepts for a log.
import assert from "node:assert/strict";
import { join } from "node:path";
import { formatBytes } from "cachescope";
import { CACHESCOPE, measureProcess, scratch } from "./peers.js";
import { combinedLog } from "./workloads.js";

const REFUSED = 2;

/** Every command that takes `--memory`, in its hungriest common form. */
export function hungryCommands(log, folder) {
  return [
    ["report", log, "--out", join(folder, "report.html")],
    ["advise", log],
    ["stats", log, "--identity", "ranges", "--by", "folder", "--top", "10"],
    ["fit", log, "--model", "zipf", "--replicates", "0"],
    ["fit", log, "--model", "zipf", "--window", "1d"],
    ["curve", log],
    ["size", log, "--target", "10%", "--metric", "requests"],
    ["size", log, "--target", "2%", "--metric", "requests", "--like", "nginx"],
    ["simulate", log, "--policy", "lru,gdsf,arc,wtinylfu,belady", "--size", "5%", "--bound"],
    ["simulate", log, "--like", "varnish", "--size", "1GB"],
    ["simulate", log, "--size", "1GB", "--client-size", "1MB"],
    ["check", log],
    ["compare", log, "--split", "2023-11-17"],
    ["timescale", log, "--span", "48h"],
    ["jaccard", log],
    ["cooperate", log, "--sites", "8", "--size", "100MB"],
    ["network", log, "--size", "100MB"],
    ["convert", log, "--out", join(folder, "out.csv")],
    ["convert", log, "--out", join(folder, "out.parquet")],
    ["sql", "SELECT folder, count(*) FROM requests GROUP BY ALL", log],
    ["inspect", log],
  ];
}

/** Raises the limit to what each refusal asks for, until the command runs. Every run must keep its limit. */
export function atLeastLimit(args, limit) {
  for (let tries = 0; tries < 20; tries++) {
    const run = measureProcess([...CACHESCOPE, ...args, "--memory", `${limit}`]);
    if (run.status === 0 || run.peakBytes > limit) return { limit, ...run };
    assert.equal(run.status, REFUSED, run.stderr);
    assert.match(run.stderr, /memory/);
    const [, amount = 0, unit] = /(?:take (?:about |more than )?|Allow )([\d.]+) ([MG]B)/.exec(run.stderr) ?? [];
    limit = Math.round(Math.max(1.08 * limit, 1.02 * amount * (unit === "GB" ? 1e9 : 1e6)));
  }
  throw new Error(`${args[0]} accepts no limit.`);
}

export function* limits() {
  const requests = Number(process.env.REQUESTS ?? 1e6);
  for (const workload of ["popular", "oneTimers"]) {
    for (const args of hungryCommands(combinedLog(requests, workload), scratch)) {
      const { limit, peakBytes, stdout, stderr } = atLeastLimit(args, Number(process.env.LIMIT ?? 3e8));
      yield {
        Workload: workload,
        Command: args.filter((arg) => !arg.includes("/")).join(" "),
        Limit: formatBytes(limit),
        Peak: formatBytes(peakBytes),
        Share: `${Math.round((100 * peakBytes) / limit)}%`,
        Sampled: /does not fit/.test(stdout + stderr) ? "yes" : "",
      };
    }
  }
}
