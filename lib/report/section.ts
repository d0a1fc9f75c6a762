import type { Figure } from "../figures/figure.js";
import type { Table } from "../tables/table.js";
import type { Trace } from "../trace/trace.js";
import type { CacheabilityResult } from "../workload/cacheability.js";
import type { TraceDescription } from "../workload/describe.js";
import type { DashboardData } from "./dashboard/data.js";

/** What every section starts from. */
export interface Subject {
  trace: Trace;
  description: TraceDescription;
  /** The headline result, whose window, identity and time zone the other sections follow. */
  stats: CacheabilityResult;
  /** The hours from the first request to the last, stray times aside; 0 without times. */
  hours: number;
  /** For analyses that cannot take `ranges`, under which a hit depends on all earlier requests: `size` in its place. */
  objectIdentity: "id" | "size";
  seed?: number;
}

/** A paragraph, a figure, a table, a table that starts folded, or the dashboard. */
export type Block = string | Figure | Table | { folded: Table } | { dashboard: DashboardData };

export interface SectionContent {
  /** Plain sentences for the top of the report. */
  findings: string[];
  blocks: Block[];
  warnings?: string[];
}

/** One topic of the report. It returns undefined if the topic does not apply to the trace. */
export interface Section {
  id: string;
  title: string;
  write(subject: Subject): SectionContent | undefined;
}
