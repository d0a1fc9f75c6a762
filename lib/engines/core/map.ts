// The map step, which any thread or Spark task can do for the batch that it has just parsed.
import type { Arena } from "../../base/arena.js";
import type { Batch } from "../../trace/batch.js";
import type { TextName } from "../../trace/builder.js";
import { missingColumn } from "../../trace/trace.js";
import { groupsOf, hostsOf, verdictsOf } from "./batch-labels.js";
import { overviewOf, type Overview } from "./overview.js";
import type { Question } from "./question.js";
import { payloadOf, type Extras } from "./records.js";
import { segmentOf, type Segment } from "./segment.js";

/** The room for a batch and its segments, as a multiple of its block. One of very short lines takes further memory. */
export const BATCH_ROOM = 6;

/** What is to be made of each batch. Plain data. */
export interface MapOrder {
  /** For a trace in memory: the columns whose names are to be told apart. */
  names?: readonly TextName[];
  /** For totals without a trace: what they must answer. */
  questions?: readonly Question[];
  /** The site of every request, where each file is one. */
  site?: string;
}

export interface Mapped {
  names: Partial<Record<TextName, Segment>>;
  /** With `questions`. */
  records?: { segment: Segment; overview: Overview };
}

function checkColumns({ numbers: { time, bytes } }: Batch, { window, identity, top, isLenient }: Question): void {
  if (!bytes && identity !== "id") throw missingColumn("bytes", `Identity "${identity}"`);
  if (isLenient) return;
  if (!bytes && top) throw missingColumn("bytes", "--top");
  if (!time && window !== undefined && window !== "all") throw missingColumn("time", 'Any --window but "all"');
}

/** What the questions need of each request beside its name, time and bytes, and of the batch as a whole. */
export function examineBatch(batch: Batch, { questions = [], site }: MapOrder): { extras: Extras; overview: Overview } {
  for (const question of questions) checkColumns(batch, question);
  const grouped = questions.find(({ by }) => by);
  const groups = grouped?.by && groupsOf(batch, grouped.by, grouped.tz, site);
  const [{ hits, statuses }, hosts] = [verdictsOf(batch), hostsOf(batch)];
  const sendsSizes = questions.some(({ identity }) => identity !== "id");
  const sendsStarts = questions.some(({ identity }) => identity === "ranges");
  return {
    extras: { sendsSizes, sendsStarts, hits, hosts, groups },
    overview: overviewOf(batch, { statuses, hosts, hasGroups: groups?.isGiven ?? false }),
  };
}

export function mapBatch(batch: Batch, order: MapOrder, arena: Arena): Mapped {
  const mapped: Mapped = { names: {} };
  if (batch.length === 0) return mapped;
  for (const name of order.names ?? []) {
    const text = batch.texts[name];
    if (text) mapped.names[name] = segmentOf(text, batch.length, arena);
  }
  if (!order.questions) return mapped;
  const { extras, overview } = examineBatch(batch, order);
  const segment = segmentOf(batch.texts.object, batch.length, arena, payloadOf(batch, extras, arena));
  return { ...mapped, records: { segment, overview } };
}
