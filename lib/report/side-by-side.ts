// Shares the sections that need no advice among threads, which start on them while this one looks for advice.
import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { sharedLike } from "../base/arrays.js";
import { packagePath } from "../base/package.js";
import { TraceNames, type NamesInParts } from "../trace/trace-names.js";
import type { Trace } from "../trace/trace.js";
import type { RenderedSection } from "./page.js";
import type { Section } from "./section.js";
import { INDEPENDENT } from "./sections.js";
import type { Facts } from "./subject.js";

/** With fewer requests, the sections are done before a thread has loaded the library. */
const LEAST_REQUESTS = 300_000;
/** Beyond these, the slowest section is what the others wait for. */
const MOST_HELPERS = 3;

export interface SectionsOrder {
  facts: Omit<Facts, "trace">;
  columns: Omit<Trace, "names">;
  names: Record<string, NamesInParts>;
  hasEstimates: boolean;
  /** The index in `INDEPENDENT` of the next section that nobody has taken. */
  next: Int32Array;
  port: MessagePort;
}

export type Written = [index: number, section: RenderedSection | null];

/** The names as threads can share them; undefined for a trace that was generated or filtered. */
function sharedNames({ names }: Trace): SectionsOrder["names"] | undefined {
  const all = Object.entries(names);
  if (!all.every(([, each]) => each instanceof TraceNames)) return undefined;
  return Object.fromEntries(all.map(([column, each]) => [column, (each as TraceNames).stored]));
}

export class SideBySide {
  private readonly next = sharedLike(new Int32Array(0), 1);
  private readonly helpers: { worker: Worker; port: MessagePort; ended: Promise<unknown> }[] = [];

  constructor({ trace, ...facts }: Facts, hasEstimates: boolean, threads: number, leastRequests = LEAST_REQUESTS) {
    const names = trace.length >= leastRequests && !facts.totals ? sharedNames(trace) : undefined;
    while (names && this.helpers.length < Math.min(threads - 1, MOST_HELPERS)) {
      const { port1, port2: port } = new MessageChannel();
      const columns = { ...trace, names: undefined };
      const workerData: SectionsOrder = { facts, columns, names, hasEstimates, next: this.next, port };
      const path = packagePath("dist/report/sections-worker.js");
      const worker = new Worker(path, { workerData, transferList: [port], execArgv: [] });
      const ended = new Promise((resolve) => worker.on("error", () => undefined).on("exit", resolve));
      this.helpers.push({ worker, port: port1, ended });
    }
  }

  /** Writes the sections that nobody has taken, and collects the others. One that a thread fails at is left to the caller. */
  async finish(write: (section: Section) => RenderedSection | null): Promise<Map<Section, RenderedSection | null>> {
    const written: Written[] = [];
    for (let index; (index = Atomics.add(this.next, 0, 1)) < INDEPENDENT.length;)
      written.push([index, write(INDEPENDENT[index])]);
    for (const { port, ended } of written.length < INDEPENDENT.length ? this.helpers : []) {
      await ended;
      for (let sent; (sent = receiveMessageOnPort(port));) written.push(sent.message);
    }
    return new Map(written.map(([index, section]) => [INDEPENDENT[index], section]));
  }

  async stop(): Promise<void> {
    for (const { port } of this.helpers) port.close();
    await Promise.all(this.helpers.map(({ worker }) => worker.terminate()));
  }
}
