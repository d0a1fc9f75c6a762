import type { Figure } from "../figures/figure.js";
import type { Table } from "../tables/table.js";
import type { DashboardData } from "./dashboard/data.js";
import type { Subject } from "./subject.js";

/** Below this, a log says too little for laws and policies, and its ratios are doubtful. */
export const FEW_REQUESTS = 1000;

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
  /** Whether its numbers are from the subject's sample, if there is one. */
  isEstimate?: boolean;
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
