// Shows how files would be read, from their first records alone.
import { summariseLog } from "../reading/account/accountant.js";
import { addReason } from "../reading/account/accounts.js";
import type { OpenLog } from "../reading/account/open-file.js";
import { Captures } from "../reading/format/packets/captures.js";
import { openLog } from "../reading/open-log.js";
import { settingsFrom, type ReadOptions, type ReadSettings } from "../reading/options.js";
import { parseBlock } from "../reading/parse-block.js";
import { findSources } from "../reading/source/sources.js";
import { unpack } from "../reading/unpack/unpack.js";
import { accountOf, type LineReason } from "../trace/account.js";
import { TraceBuilder } from "../trace/builder.js";
import { requestAt, type RequestRow } from "../trace/requests.js";
import { BlockFilter } from "./block-filter.js";

/** One field of a file's records, and what it was taken for. */
export interface InspectedField {
  role: string;
  /** Its name in the file or in the format string; null where the format gives it none. */
  name: string | null;
  /** Its value in the first request that has one. */
  example: string | number | null;
}

export interface InspectedFile {
  file: string;
  format: string;
  /** What was taken off its lines, the outermost first. */
  envelopes: string[];
  choices: string[];
  fields: InspectedField[];
  requests: RequestRow[];
  /** Why other lines near its start gave no request. */
  reasons: LineReason[];
}

export interface Inspection {
  files: InspectedFile[];
  passedOver: { file: string; reason: string }[];
  warnings: string[];
}

/** A filter may leave out all of a file, and there is no need to read it through to say so. */
const MOST_BLOCKS = 16;

/** The key of a request in which a role's value ends up. */
const SHOWN_IN: Record<string, keyof RequestRow> = {
  date: "time",
  query: "object",
  range: "rangeStart",
  loggedMethod: "method",
};

function fieldsOf({ plan }: OpenLog, requests: readonly RequestRow[]): InspectedField[] {
  const { fields = {}, header, constants = {} } = plan ?? {};
  const named = [
    ...Object.entries(fields).map(
      ([role, index]) => [role, header ? header[index] || `column ${index + 1}` : null] as const,
    ),
    ...Object.keys(constants).map((role) => [role, "a folder's name"] as const),
  ];
  return named.map(([role, name]) => {
    const values = requests.map((request) => request[SHOWN_IN[role] ?? (role as keyof RequestRow)]);
    return { role, name, example: values.find((value) => value !== undefined && value !== "-") ?? null };
  });
}

async function firstRequests(
  file: string,
  log: OpenLog,
  settings: ReadSettings,
  rows: number,
): Promise<Pick<InspectedFile, "requests" | "reasons">> {
  const filter = new BlockFilter(settings.where, settings.tz);
  const reasons: LineReason[] = [];
  const requests: RequestRow[] = [];
  let [blocks, lines] = [0, log.preamble];
  for await (const { plan, block } of (log.plan && log.parts) || []) {
    const parsed = filter.apply(parseBlock(plan, block), file);
    for (const reason of parsed.reasons)
      addReason(reasons, {
        ...reason,
        examples: reason.examples.map((example) => ({ ...example, file, line: lines + example.line })),
      });
    lines += parsed.lines;
    // Without times, the builder keeps the file's order. The times are put back after it.
    const { time, ...numbers } = parsed.batch.numbers;
    const builder = new TraceBuilder();
    builder.add({ ...parsed.batch, numbers });
    const trace = builder.finish(accountOf("", parsed.batch.length));
    for (let row = 0; row < trace.length && requests.length < rows; row++)
      requests.push({ ...(time && { time: time[row] }), ...requestAt(trace, row) });
    if (requests.length >= rows || ++blocks === MOST_BLOCKS) break;
  }
  return { requests, reasons };
}

/** The envelopes, the format, each field's role and the first `rows` requests of each file. */
export async function inspect(inputs: readonly string[], options: ReadOptions, rows: number): Promise<Inspection> {
  const settings = settingsFrom(options);
  const { sources, warnings } = await findSources(inputs);
  const inspection: Inspection = { files: [], passedOver: [], warnings };
  async function look(file: string, log: OpenLog): Promise<void> {
    const { format, envelopes = [], warnings: doubts, whyNoLog } = summariseLog(log);
    if (whyNoLog) return void inspection.passedOver.push({ file, reason: whyNoLog });
    const first = await firstRequests(file, log, settings, rows);
    warnings.push(...doubts, ...(log.lateWarnings ?? []));
    inspection.files.push({
      file,
      format,
      envelopes,
      choices: log.plan?.choices ?? [],
      fields: fieldsOf(log, first.requests),
      ...first,
    });
  }
  for (const source of sources) {
    await unpack(source, (content) => openLog(content, settings, new Captures(), (log) => look(content.name, log)), {
      partial: settings.partial,
      passesOver: true,
    });
  }
  return inspection;
}
