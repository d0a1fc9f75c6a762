import { availableParallelism } from "node:os";
import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { sharedCopy, sharedLike, type Column } from "../base/arrays.js";
import { packagePath } from "../base/package.js";
import type { Demand } from "../simulate/demand.js";
import { policyOf, type CacheOptions, type PolicyChoice } from "../simulate/setup.js";
import type { Run } from "../simulate/simulate.js";
import { inTurn, type Sweep } from "../simulate/sweep.js";
import type { Trace } from "../trace/trace.js";

/** With fewer requests in all jobs together, they are done before a thread has started. */
const LEAST_WORK = 2e7;
/** In the counters that the threads share: the next job to take, and how many answers have been sent. */
export const [NEXT_JOB, ANSWERS] = [0, 1];

export interface SweepOrder extends Pick<Sweep, "jobs" | "layout"> {
  columns: Pick<Trace, "length" | "object" | "time" | "bytes" | "rangeStart" | "totalSize">;
  objects: number;
  /** What the threads would otherwise each work out. */
  prepared: Pick<Demand, "sizesIn" | "histories">;
  options: CacheOptions;
  counters: Int32Array;
  port: MessagePort;
}

function shared<T extends Column | undefined>(column: T): T {
  if (!column || column.buffer instanceof SharedArrayBuffer) return column;
  return sharedCopy(column);
}

/**
 * Shares a sweep's jobs among threads, this one included, and waits for them. Whatever a thread fails to
 * do is done here, so that an error is thrown just as without threads.
 */
export function sweepInThreads(sweep: Sweep, threads = availableParallelism(), leastWork = LEAST_WORK): Run[] {
  const { setup, jobs, layout } = sweep;
  const { trace, requests, objects } = setup.demand;
  const helpers = Math.min(threads, jobs.length - 1) - 1;
  if (helpers < 1 || setup.refusals || trace.length * (jobs.length - 1) < leastWork) return inTurn(sweep);

  const { length, time, bytes, rangeStart, totalSize } = trace;
  const { ttl, chunks, sizes, minUses, maxObjectSize, seed } = setup.options;
  const columns = {
    length,
    object: shared(requests),
    time: shared(ttl === undefined ? undefined : time),
    bytes: shared(bytes),
    rangeStart: shared(rangeStart),
    totalSize: shared(totalSize),
  };
  for (const { policy, size } of jobs) {
    if (size && setup.slides(policyOf(policy as PolicyChoice).make)) setup.demand.history(size.unit);
    else if (size) setup.demand.sizes(size.unit);
  }
  const prepared = { sizesIn: setup.demand.sizesIn, histories: setup.demand.histories };
  const counters = sharedLike(new Int32Array(0), 2);
  const team = Array.from({ length: helpers }, () => {
    const { port1, port2: port } = new MessageChannel();
    const workerData: SweepOrder = {
      jobs,
      layout,
      columns,
      objects,
      prepared,
      options: { ttl, chunks, sizes, minUses, maxObjectSize, seed, warmup: setup.first },
      counters,
      port,
    };
    const worker = new Worker(packagePath("dist/engines/sweep-worker.js"), {
      workerData,
      transferList: [port],
      execArgv: [],
    });
    // One that cannot start takes no job.
    worker.on("error", () => undefined).unref();
    return { worker, port: port1 };
  });
  try {
    const runs = new Map<number, Run | undefined>();
    for (let job; (job = Atomics.add(counters, NEXT_JOB, 1)) < jobs.length;) runs.set(job, sweep.run(job));
    while (runs.size < jobs.length) {
      const answers = Atomics.load(counters, ANSWERS);
      for (const { port } of team)
        for (let sent; (sent = receiveMessageOnPort(port));) runs.set(sent.message.job, sent.message.run);
      if (runs.size < jobs.length) Atomics.wait(counters, ANSWERS, answers);
    }
    return jobs.map((_, job) => runs.get(job) ?? sweep.run(job));
  } finally {
    for (const { worker, port } of team) {
      port.close();
      void worker.terminate();
    }
  }
}
