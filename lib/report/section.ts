import type { AdviceResult } from "../advice/result.js";
import type { Figure } from "../figures/figure.js";
import type { SimulationResult } from "../simulate/simulate.js";
import type { Table } from "../tables/table.js";
import type { Trace } from "../trace/trace.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import type { TraceDescription } from "../workload/describe.js";
import type { DashboardData } from "./dashboard/data.js";

/** Below this, a log says too little for laws and policies, and its ratios are doubtful. */
export const FEW_REQUESTS = 1000;

/** What every section starts from. */
export interface Subject {
  trace: Trace;
  description: TraceDescription;
  /** The ideal cache, whose window, identity and time zone the sections follow. */
  stats: CacheabilityResult;
  /** The same cache if it is never emptied. */
  whole: CacheabilityResult;
  /** Undefined if the log cannot support advice. */
  advice?: AdviceResult;
  /** A plain LRU cache at many sizes. It is computed when it is first asked for. */
  lruCurve(): SimulationResult;
  /** The hours from the first request to the last, stray times aside; 0 without times. */
  hours: number;
  /** For analyses that cannot take `ranges`, under which a hit depends on all earlier requests: `size` in its place. */
  objectIdentity: "id" | "size";
  seed?: number;
}

/** A setting that the reader moves along a figure's x axis. What each stop gives is worked out beforehand. */
export interface Slider {
  label: string;
  stops: { value: number; text: string; outcome: string }[];
  /** The index of the stop at which it starts. */
  start: number;
  figure: Figure;
}

/** A bar of a waterfall, between two shares of all requests. A `level` starts at 0, and a `loss` hangs from the last. */
export interface WaterfallStep {
  kind: "level" | "loss";
  label: string;
  from: number;
  to: number;
  amount: string;
  /** What opening the step shows. */
  details?: Block[];
}

/** One thing to change, in words. */
export interface ActionText {
  title: string;
  gain: string;
  notes: string[];
}

/** A piece of a section. A string is a paragraph. */
export type Block =
  | string
  | Figure
  | Table
  | { sortable: Table }
  | { title: string; folded: Block[]; isOpen?: boolean }
  | { title: string; code: string }
  | { list: string[] }
  | { actions: ActionText[] }
  | { waterfall: WaterfallStep[] }
  | { sliders: Slider[] }
  | { dashboard: DashboardData };

export interface SectionContent extends Partial<Pick<Section, "title" | "label">> {
  /** Plain sentences that open the section, and follow the first screen's among the report's findings. */
  findings: string[];
  /** A section with neither findings nor blocks is left out. */
  blocks: Block[];
  warnings?: string[];
  /** What the log cannot show, each in one line that says what it would take. */
  lacks?: string[];
}

/** One topic of the report. It returns undefined if the topic does not apply to the trace. */
export interface Section {
  id: string;
  title: string;
  /** A word or two for the list of sections. */
  label: string;
  write(subject: Subject): SectionContent | undefined;
}

/** In place of a section that the log cannot support. */
export function leftOut(whatItTakes: string): SectionContent {
  return { findings: [], blocks: [], lacks: [whatItTakes] };
}

export function foldedTable(table: Table): Block {
  return { title: table.title ?? "The numbers", folded: [table] };
}
