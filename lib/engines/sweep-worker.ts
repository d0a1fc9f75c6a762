import { workerData } from "node:worker_threads";
import { Setup, policyOf, type PolicyChoice } from "../simulate/setup.js";
import { runCache, runCeiling, type Run } from "../simulate/simulate.js";
import type { Trace } from "../trace/trace.js";
import { ANSWERS, NEXT_JOB, type SweepOrder } from "./sweep-threads.js";

const { jobs, layout, columns, objects, prepared, options, counters, port } = workerData as SweepOrder;
const setup = new Setup({ ...columns, names: { object: { count: objects } } } as Trace, options);
Object.assign(setup.demand, prepared);

function attempt({ policy, size }: SweepOrder["jobs"][number]): Run | undefined {
  try {
    return size ? runCache(setup, policyOf(policy as PolicyChoice), size, layout) : runCeiling(setup, layout);
  } catch {
    return undefined;
  }
}

for (let job; (job = Atomics.add(counters, NEXT_JOB, 1)) < jobs.length;) {
  port.postMessage({ job, run: attempt(jobs[job]) });
  Atomics.add(counters, ANSWERS, 1);
  Atomics.notify(counters, ANSWERS);
}
