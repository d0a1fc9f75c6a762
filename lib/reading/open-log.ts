import { decodeText } from "../base/text.js";
import { InputError } from "../base/errors.js";
import { describePlace, type RecordUnit } from "../trace/account.js";
import { LF, countLines, skipByteOrderMark } from "../base/ascii.js";
import { isCapture } from "../capture/input/capture-file.js";
import { isSideLog, type Captures } from "./format/packets/captures.js";
import { formatNamed } from "./format/detect.js";
import type { Layout } from "./format/format.js";
import { harLines, isHar } from "./format/servers/har.js";
import { asJsonLines, jsonEntries, placeOfEntries } from "./envelope/json-document.js";
import { ORACLE_GENERAL, RECORD, isOracleGeneral, recordBlocks } from "./format/traces/oracle-general.js";
import { isParquet, withParquet } from "./format/columns/parquet.js";
import type { ReadSettings } from "./options.js";
import { planFor, planOf, withColumns, type Plan } from "./plan.js";
import { SAMPLE_BYTES, takeSample } from "./format/sample.js";
import { cutBlocks, joinPieces } from "./source/blocks.js";
import { StreamFault, peek, type Chunks } from "./source/chunks.js";
import { fileBlocks, type Blocking } from "./source/file-blocks.js";
import { asLines } from "./unpack/encoding.js";
import { withFile, type Content } from "./unpack/unpack.js";

const HEAD_BYTES = 4096;

/** Whole records, and how to read them. */
export interface Part {
  plan: Plan;
  block: Buffer;
}

/** A file that is ready to be parsed. */
export interface OpenLog {
  /** That of the first part; undefined for a file with nothing in it. */
  plan?: Plan;
  /** The file's own format, where its records were turned into another. */
  format?: string;
  /** What its records are called, if not lines. */
  unit?: RecordUnit;
  /** The lines before the first part: the header, or all of a blank file. */
  preamble: number;
  parts?: AsyncIterable<Part>;
  /** Whether it logs flows or DNS, and no requests. */
  isSideLog?: boolean;
}

async function* dropBytes(chunks: Chunks, count: number): Chunks {
  for await (const chunk of chunks) {
    yield chunk.subarray(count);
    count = Math.max(0, count - chunk.length);
  }
}

/** `chunks` are the content's own bytes if it has a path. */
function blocksOf(
  { path, reached }: Content,
  chunks: Chunks,
  from: number,
  settings: ReadSettings,
  blocking: Blocking,
): Chunks {
  return path === undefined
    ? blocking.fromStream(dropBytes(chunks, from))
    : fileBlocks({ path, reached }, from, settings, blocking);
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
      plan = withColumns(plan, directive.columns(text, settings.columns ?? {}, place), settings, place);
    }
    line += countLines(block.subarray(start));
    yield { plan, block: start === 0 ? block : joinPieces([block.subarray(start)]) };
  }
}

/** Plans from the head of some text how to read it, and cuts the rest into parts. */
async function openText(
  content: Content,
  text: Chunks,
  settings: ReadSettings,
  refine?: (layout: Layout) => Layout,
): Promise<OpenLog> {
  const { head, chunks } = await peek(text, SAMPLE_BYTES);
  if (head.length === SAMPLE_BYTES && !head.includes(LF)) throw new StreamFault("no record ends in its first 256 KiB");
  const sample = takeSample(content.name, head, content.damage !== undefined);
  const plan = planFor(sample, settings, refine);
  if (!plan && head.length === SAMPLE_BYTES) throw new StreamFault("no record ends in its first 256 KiB");
  const preamble = plan?.preamble ?? sample.lineStarts.length - 1;
  const cutter = plan && formatNamed(plan.format).cutter?.(plan);
  const blocks = blocksOf(content, chunks, sample.lineStarts[preamble], settings, {
    fromStream: (rest) => cutBlocks(rest, settings.blockBytes, cutter, () => content.damage !== undefined),
    cut(data) {
      const lines = data.subarray(0, data.lastIndexOf(LF) + 1);
      return cutter ? cutter(lines) : lines.length;
    },
  });
  return { plan, preamble, parts: followDirectives(content.name, plan as Plan, blocks, settings) };
}

/** A later piece of a file, read as the file's `head` says. */
export function partsAfterHead(file: string, head: Buffer, piece: Chunks, settings: ReadSettings): OpenLog {
  const plan = planFor(takeSample(file, head, false), settings);
  if (!plan) throw new StreamFault("no record ends in its first 256 KiB");
  const blocks = cutBlocks(piece, settings.blockBytes, formatNamed(plan.format).cutter?.(plan));
  return { plan, preamble: 0, parts: followDirectives(file, plan, blocks, settings) };
}

/** Hands `use` the log that some content holds. Formats that are not lines of text are known by their first bytes. */
export async function openLog(
  content: Content,
  settings: ReadSettings,
  captures: Captures,
  use: (log: OpenLog) => Promise<void>,
): Promise<void> {
  const { name, spare } = content;
  const raw = await peek(content.chunks, HEAD_BYTES);
  const is = (format: string, looksSo: boolean): boolean => (settings.format ? settings.format === format : looksSo);
  const openAs = (format: string, lines: Chunks, refine?: (layout: Layout) => Layout): Promise<OpenLog> =>
    openText(Object.assign(content, { path: undefined }), spare(lines), { ...settings, format }, refine);

  if (is("pcap", isCapture(raw.head)))
    return use({
      ...(await openAs("hacksaw", captures.read(content, raw.chunks))),
      format: "pcap",
      unit: "transaction",
    });
  if (is("parquet", isParquet(raw.head))) {
    return withFile({ ...content, chunks: raw.chunks }, (path) =>
      withParquet(path, async ({ lines, refine }) =>
        use({ ...(await openAs("jsonl", lines, refine)), format: "parquet", unit: "row" }),
      ),
    );
  }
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

  const { head, chunks } = await peek(await asLines(raw.chunks, () => (content.path = undefined)), HEAD_BYTES);
  const start = head.toString("latin1", skipByteOrderMark(head, 0));
  if (isSideLog(start) && is("hacksaw", true))
    return use({ format: "hacksaw", preamble: await captures.readSideLog(chunks), isSideLog: true });
  if (is("har", isHar(start))) return use({ ...(await openAs("har", harLines(chunks))), unit: "entry" });
  const place = formatNamed(settings.format ?? "json") === formatNamed("json") ? placeOfEntries(start) : undefined;
  if (place === undefined) return use(await openText(content, chunks, settings));
  return use({ ...(await openAs("jsonl", asJsonLines(jsonEntries(chunks, place)))), format: "json", unit: "entry" });
}
