import { workerData } from "node:worker_threads";
import { TraceNames } from "../trace/trace-names.js";
import type { Trace } from "../trace/trace.js";
import { INDEPENDENT, writeSection } from "./sections.js";
import type { SectionsOrder, Written } from "./side-by-side.js";
import { subjectOf } from "./subject.js";

const { facts, columns, names, hasEstimates, next, port } = workerData as SectionsOrder;
const revived = Object.entries(names).map(([column, stored]) => [column, new TraceNames(stored)]);
const subject = subjectOf({ ...facts, trace: { ...columns, names: Object.fromEntries(revived) } as Trace });

for (let index; (index = Atomics.add(next, 0, 1)) < INDEPENDENT.length;)
  port.postMessage([index, writeSection(INDEPENDENT[index], subject, hasEstimates)] satisfies Written);
