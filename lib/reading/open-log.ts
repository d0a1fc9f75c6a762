import { LF, countLines, skipByteOrderMark } from "../base/ascii.js";
import { InputError } from "../base/errors.js";
import { decodeText, printable } from "../base/text.js";
import { isCapture } from "../capture/input/capture-file.js";
import { describePlace } from "../trace/account.js";
import type { OpenLog, Part } from "./account/open-file.js";
import { chooseReading, unmarked, type Reading } from "./choose-reading.js";
import { doubtsAbout } from "./doubts.js";
import { openStream } from "./envelope/envelope.js";
import { placeOfEntries } from "./envelope/find-entries.js";
import { asJsonLines, jsonEntries } from "./envelope/json-document.js";
import { marked } from "./envelope/marks.js";
import { UnknownFormat } from "./fields/by-name.js";
import type { Layout, Plan } from "./fields/layout.js";
import { isParquet, withParquet, type ParquetTable } from "./format/columns/parquet.js";
import { partitionsOf } from "./format/constants.js";
import { formatNamed } from "./format/detect.js";
import { isSideLog, type Captures } from "./format/packets/captures.js";
import { SAMPLE_BYTES, takeSample } from "./format/sample.js";
import { harLines, isHar } from "./format/servers/har.js";
import { ORACLE_GENERAL, RECORD, isOracleGeneral, recordBlocks } from "./format/traces/oracle-general.js";
import { judgeLastLine } from "./last-line.js";
import type { ReadSettings } from "./options.js";
import { planOf, withColumns } from "./plan.js";
import { cutIntoRing } from "./source/block-ring.js";
import { cutBlocks, joinPieces } from "./source/blocks.js";
import { Damage, StreamFault, peek, type Chunks } from "./source/chunks.js";
import { fileBlocks, type Blocking } from "./source/file-blocks.js";
import { isErrorLog, mentionsRequests } from "./trial.js";
import { asLines } from "./unpack/encoding.js";
import { withFile, type Content } from "./unpack/unpack.js";

const HEAD_BYTES = 4096;

async function* dropBytes(chunks: Chunks, count: number): Chunks {
  for await (const chunk of chunks) {
    yield chunk.subarray(count);
    count = Math.max(0, count - chunk.length);
  }
}

/** `chunks` are the content's own bytes if it has a file. */
function blocksOf(content: Content, chunks: Chunks, from: number, settings: ReadSettings, blocking: Blocking): Chunks {
  const { file, reached, spare } = content;
  return file
    ? spare(fileBlocks({ file, reached }, from, settings, blocking))
    : blocking.fromStream(dropBytes(chunks, from));
}

async function* partsOf(plan: Plan, blocks: Chunks): AsyncGenerator<Part> {
  for await (const block of blocks) yield { plan, block };
}

/** Starts a new part wherever a line such as `#Fields:` changes the columns. */
async function* followDirectives(
  file: string,
  plan: Plan,
  blocks: Chunks,
  settings: ReadSettings,
): AsyncGenerator<Part> {
  const directive = formatNamed(plan.format).directive;
  if (!directive) return yield* partsOf(plan, blocks);
  let line = plan.preamble + 1;
  for await (const block of blocks) {
    let start = 0;
    for (let at = block.indexOf(directive.prefix); at >= 0; at = block.indexOf(directive.prefix, at + 1)) {
      const lineStart = block.lastIndexOf(LF, at) + 1;
      if (skipByteOrderMark(block, lineStart) !== at) continue;
      const before = joinPieces([block.subarray(start, lineStart)]);
      line += countLines(before);
      start = lineStart;
      yield { plan, block: before };
      const place = describePlace({ file, line });
      const text = decodeText(block.subarray(at, block.indexOf(LF, at)));
      plan = withColumns(
        plan,
        directive.columns(text, partitionsOf(file, settings.columns).rest, place),
        settings,
        place,
      );
    }
    line += countLines(block.subarray(start));
    yield { plan, block: start === 0 ? block : joinPieces([block.subarray(start)]) };
  }
}

/** Among other files, one that shows no request is passed over. One that shows some but cannot be read is refused. */
function whyNoLog({ company }: Content, { sample, plan, error, readsWell }: Reading): string | undefined {
  if (company && !readsWell && isErrorLog(sample)) return "it is an error log";
  const isUnread = error instanceof UnknownFormat || (plan !== undefined && !readsWell && plan.preamble === 0);
  if (company !== "found" || !isUnread || mentionsRequests(sample)) return undefined;
  return `it shows no requests${error ? ` (${error.message.replace(sample.file, "").replace(/^[,:]? |\.$/g, "")})` : ""}`;
}

/** Takes the envelopes off some text, and cuts what is inside into parts, from byte `from` of that on. */
function openParts(content: Content, text: Chunks, reading: Reading, from: number, settings: ReadSettings): OpenLog {
  const { plan, sample, envelopes } = reading;
  const { file } = content;
  const isCutShort = (): boolean => content.damage !== undefined;
  const lateWarnings: string[] = [];
  function onUnended(line: Buffer): Buffer {
    if (!plan) return line;
    const last = file?.lastLineGoesOn() ? { isCut: true as const } : judgeLastLine(line, plan, sample);
    if (last.isCut) return Buffer.from(marked("cut", line.toString("latin1")), "latin1");
    if (last.warning) lateWarnings.push(`${content.name}: ${last.warning}.`);
    return line;
  }
  const inside = envelopes.reduce((chunks, envelope) => openStream(envelope, chunks, isCutShort), text);
  const cutter = plan && formatNamed(plan.format).cutter?.(plan);
  const blocks = blocksOf(envelopes.length > 0 ? { ...content, file: undefined } : content, inside, from, settings, {
    fromStream: (rest) => cutIntoRing(rest, settings, { cut: cutter, isCutShort, onUnended }),
    cut(data) {
      const lines = data.subarray(0, data.lastIndexOf(LF) + 1);
      return cutter ? cutter(lines) : lines.length;
    },
  });
  const parts = followDirectives(content.name, plan as Plan, blocks, settings);
  return { plan, preamble: 0, parts, envelopes: envelopes.map(({ name }) => name), lateWarnings };
}

async function* withoutMarks(chunks: Chunks): Chunks {
  for await (const block of cutBlocks(chunks, HEAD_BYTES)) yield Buffer.from(unmarked(block), "latin1");
}

/** Plans from the head of some text how to read it, and cuts the rest into parts. */
async function openText(
  content: Content,
  text: Chunks,
  settings: ReadSettings,
  refine?: (layout: Layout) => Layout,
): Promise<OpenLog> {
  const { head, chunks } = await peek(text, SAMPLE_BYTES);
  const reading = chooseReading(takeSample(content.name, head, content.damage !== undefined), settings, refine);
  const { plan, layout, error, sample, envelopes } = reading;
  if (reading.holdsDocument) {
    const inside = envelopes.reduce((outer, envelope) => openStream(envelope, outer, () => false), chunks);
    const log = await openLines(Object.assign(content, { file: undefined }), withoutMarks(inside), settings);
    return { ...log, envelopes: [...envelopes.map(({ name }) => name), ...(log.envelopes ?? [])] };
  }
  const why = whyNoLog(content, reading);
  if (why) return { preamble: 0, whyNoLog: why };
  if (!reading.readsWell && isErrorLog(sample))
    throw new InputError(`${content.name} is an error log, which records no requests. Name the access log.`);
  if (error) throw error;
  if (!plan && head.length === SAMPLE_BYTES) throw new StreamFault("no record ends in its first 256 KiB");
  if (plan && layout) plan.warnings.push(...doubtsAbout(sample, layout, settings.columns !== undefined));
  const preamble = plan?.preamble ?? sample.lineStarts.length - 1;
  return { ...openParts(content, chunks, reading, sample.lineStarts[preamble], settings), preamble };
}

/** Opens lines that were made from the content's own bytes. */
function openMade(
  content: Content,
  lines: Chunks,
  settings: ReadSettings,
  refine?: (layout: Layout) => Layout,
): Promise<OpenLog> {
  return openText(Object.assign(content, { file: undefined }), content.spare(lines), settings, refine);
}

/** Opens text, which may be a JSON document with the records somewhere in it. */
async function openLines(content: Content, text: Chunks, settings: ReadSettings): Promise<OpenLog> {
  const { head, chunks } = await peek(text, SAMPLE_BYTES);
  const start = head.toString("latin1", skipByteOrderMark(head, 0));
  const { format } = settings;
  if (format ? format === "har" : isHar(start.slice(0, HEAD_BYTES)))
    return { ...(await openMade(content, harLines(chunks), { ...settings, format: "har" })), unit: "entry" };
  const place = format === "ids" ? undefined : placeOfEntries(start);
  if (place === undefined) return openText(content, chunks, settings);
  const log = await openMade(content, asJsonLines(jsonEntries(chunks, place)), settings);
  const keys = place.split(/[{[]/).filter(Boolean).join(".");
  const envelopes = [...(keys ? [`the list at ${printable(keys)}`] : []), ...(log.envelopes ?? [])];
  return { ...log, format: log.envelopes?.length ? log.format : "json", unit: "entry", envelopes };
}

/** The first page of rows shows how to read the others. */
async function openTable(content: Content, table: ParquetTable, settings: ReadSettings): Promise<OpenLog> {
  const { lines, refine, columns, laterParts } = table;
  const own = columns && { format: "jsonl", columns: { ...columns, ...settings.columns } };
  const open = (which: "all" | "first"): Promise<OpenLog> =>
    openMade(content, lines(which), { ...settings, format: undefined, ...own }, refine);
  const log = await open("first");
  const { plan, parts: firstParts = [], envelopes = [] } = log;
  // Where a column holds whole lines of a log, every page must pass through the envelope.
  if (!plan || envelopes.length > 0) return open("all");
  async function* parts(): AsyncGenerator<Part> {
    yield* firstParts;
    try {
      yield* laterParts(plan as Plan, settings);
    } catch (error) {
      if (!settings.partial || !(error instanceof Damage)) throw error;
      content.damage ??= error;
    }
  }
  return { ...log, parts: parts() };
}

function openParquet(
  content: Content,
  chunks: Chunks,
  settings: ReadSettings,
  use: (log: OpenLog) => Promise<void>,
): Promise<void> {
  const { file, reached } = content;
  const useTable = async (table: ParquetTable): Promise<void> =>
    use({ ...(await openTable(content, table, settings)), format: "parquet", unit: "row" });
  return withFile({ ...content, chunks }, (path) =>
    withParquet(path, useTable, (share) => file && reached?.(share * file.size)),
  );
}

/** A later piece of a file, read as the file's `head` says. */
export function partsAfterHead(content: Content, head: Buffer, settings: ReadSettings): OpenLog {
  const reading = chooseReading(takeSample(content.name, head, false), settings);
  const why = whyNoLog(content, reading);
  if (why) return { preamble: 0, whyNoLog: why };
  if (!reading.plan) throw reading.error ?? new StreamFault("no record ends in its first 256 KiB");
  return openParts(content, content.chunks, reading, 0, settings);
}

/** Hands `use` the log that some content holds. Formats that are not lines of text are known by their first bytes. */
export async function openLog(
  content: Content,
  settings: ReadSettings,
  captures: Captures,
  use: (log: OpenLog) => Promise<void>,
): Promise<void> {
  const { name, spare } = content;
  if (content.whyNoLog) return use({ preamble: 0, whyNoLog: content.whyNoLog });
  const raw = await peek(content.chunks, HEAD_BYTES);
  const is = (format: string, looksSo: boolean): boolean => (settings.format ? settings.format === format : looksSo);

  if (is("pcap", isCapture(raw.head)))
    return use({
      ...(await openMade(content, captures.read(content, raw.chunks), { ...settings, format: "hacksaw" })),
      format: "pcap",
      unit: "transaction",
    });
  if (is("parquet", isParquet(raw.head))) return openParquet(content, raw.chunks, settings, use);
  if (is("oracleGeneral", isOracleGeneral(raw.head))) {
    if (settings.columns)
      throw new InputError(`${name}: --columns does not apply to oracleGeneral, whose fields are fixed.`);
    const plan = planOf(ORACLE_GENERAL, settings, name);
    return use({
      plan,
      unit: "record",
      preamble: 0,
      parts: partsOf(
        plan,
        spare(
          blocksOf(content, raw.chunks, 0, settings, {
            fromStream: (rest) => recordBlocks(rest, settings.blockBytes),
            cut: ({ length }) => length - (length % RECORD.bytes),
          }),
        ),
      ),
    });
  }

  const { head, chunks } = await peek(await asLines(raw.chunks, () => (content.file = undefined)), HEAD_BYTES);
  if (isSideLog(head.toString("latin1", skipByteOrderMark(head, 0))) && is("hacksaw", true))
    return use({ format: "hacksaw", preamble: await captures.readSideLog(chunks), isSideLog: true });
  return use(await openLines(content, chunks, settings));
}
