// A file that is being written, or was copied while it was, may end in the middle of a line. So may one that an
// editor saved whole. The lines before tell which it is.
import { LF } from "../base/ascii.js";
import { quote } from "../base/text.js";
import type { Plan } from "./fields/layout.js";
import type { Role } from "./fields/roles.js";
import { formatNamed } from "./format/detect.js";
import type { Sample } from "./format/format.js";
import { fieldText, lineText, mapRecords } from "./format/sample.js";
import { parseBlock } from "./parse-block.js";

/** These are written by programs that end every line. */
const SERVERS = ["common", "combined", "custom", "squid", "w3c", "haproxy", "envoy", "alb", "s3", "logfmt", "ltsv"];
/** A number or a name that is cut short is another number or name. */
const SPOILT_BY_A_CUT: readonly Role[] = ["bytes", "object", "status", "time", "query"];
const WORD = /"(?:[^"\\]|\\.)*"|\[[^\]]*\]|\S+/g;

const wordsIn = (line: string): number => line.match(WORD)?.length ?? 0;
const hasOpenQuote = (line: string): boolean => line.replace(/\\./g, "").split('"').length % 2 === 0;

export type LastLine = { isCut: true } | { isCut: false; warning?: string };

/** Judges a last line that has no line feed. `sample` is the head of the same file. */
export function judgeLastLine(line: Buffer, plan: Plan, sample: Sample): LastLine {
  const block = Buffer.concat([line, Buffer.of(LF)]);
  const { reasons } = parseBlock(plan, block);
  // One that is no request in any case is accounted for as such.
  if (reasons.some(({ outcome }) => outcome !== "filtered"))
    return { isCut: SERVERS.includes(plan.format) && reasons[0].outcome === "skipped" };
  const text = lineText({ file: "", data: block, lineStarts: [0, block.length] }, 0);
  const splitter = formatNamed(plan.format).splitter(plan);
  const { fields } = splitter;
  const valueOf = (role: Role): string => (plan.fields[role] === undefined ? "" : fieldText(fields, plan.fields[role]));
  const others = mapRecords(
    sample,
    splitter,
    (_, index) => ({ text: lineText(sample, index), object: valueOf("object"), bytes: valueOf("bytes") }),
    { from: plan.preamble },
  );
  if (others.at(-1)?.text === text) others.pop();

  const isOfServer = SERVERS.includes(plan.format);
  const isShorter = others.length > 0 && others.every((other) => wordsIn(other.text) > wordsIn(text));
  if (isOfServer && (isShorter || (hasOpenQuote(text) && !others.some((other) => hasOpenQuote(other.text)))))
    return { isCut: true };

  splitter.split(block, 0);
  const endsLine = (role: Role): boolean =>
    fields.data === block && fields.ends[plan.fields[role] ?? -1] === line.length;
  const [object, bytes] = [valueOf("object"), valueOf("bytes")];
  const sizes = others.filter((other) => other.object === object).map((other) => other.bytes);
  if (endsLine("bytes") && sizes.includes(bytes)) return { isCut: false };
  if (endsLine("bytes") && sizes.length > 0 && sizes.every((size) => size.startsWith(bytes))) return { isCut: true };
  const role = isOfServer ? SPOILT_BY_A_CUT.find(endsLine) : undefined;
  const warning =
    role && `its last line has no line end, so its ${role}, ${quote(valueOf(role))}, may be cut short. It is counted`;
  return { isCut: false, warning };
}
