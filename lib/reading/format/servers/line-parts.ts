// Cuts lines of an unknown format into parts that stand alike on all of them.
import { modeFast as mode } from "simple-statistics";
import { SHAPES, holds } from "../../fields/shapes.js";

/** One field of every line, and the fixed text around it. */
export interface LinePart {
  before: string;
  after: string;
  /** What the line calls it, as in `status=200` or `[Length 512]`. */
  label: string;
  values: string[];
}

const CLOCK = String.raw`\d\d?:\d\d:\d\d(?:[.,]\d+)?(?: [+-]\d\d:?\d\d| UTC| GMT| [AP]M)?`;
const DAYS = [
  String.raw`\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}[ :]`,
  String.raw`(?:[A-Z][a-z]{2}, )?\d\d? [A-Z][a-z]{2} \d{4} `,
  String.raw`[A-Z][a-z]{2} +\d\d?(?:,? \d{4})? `,
];
const WORD = String.raw`(?:"(?:[^"\\]|\\.)*"|\S)+`;
const BARE_AGENT = String.raw`Mozilla/\S+(?: \([^)]*\)+| (?!HTTP/|TLS|TCP_)[A-Z][\w.-]*/[\w.]+| Mobile| like Gecko)+`;
/** A date, a user agent, something in brackets, or a word with those that a comma or a colon ties to it. Then the space after it. */
const TOKEN = new RegExp(
  String.raw`((?:${DAYS.join("|")})${CLOCK}(?=\s|$)|${BARE_AGENT}(?=\s|$)|\[[^\]]*\](?=\s|$)|${WORD}(?:(?<=,) ${WORD}| : ${WORD})*)(\s?)`,
  "g",
);
const WRAPPINGS = ['""', "[]", "()"];
const LABEL = /^([A-Za-z][\w-]*)(=|: ?| )/;
/** Where one word may hold two fields, as in `TCP_MISS/200`. The first cuts after a request's protocol. */
const JOINTS: [RegExp, string][] = [
  [/(?<= HTTP\/[\d.]+) /, " "],
  [/ /, " "],
  [/\|/, "|"],
  [/,/, ","],
  [/\(/, "("],
  [/\//, "/"],
  [/:/, ":"],
];
const NEARLY_ALL = 0.9;

function isKnown(values: readonly string[]): boolean {
  const shapes = [SHAPES.httpRequest, SHAPES.url, SHAPES.time, SHAPES.address, SHAPES.verdict, SHAPES.method];
  const isWholeRequest = !values.some((text) => / HTTP\/[\d.]+ /.test(text));
  return (
    (isWholeRequest && shapes.some((shape) => holds(values, shape))) ||
    (holds(values, SHAPES.status) && values.some(SHAPES.success))
  );
}

const nearlyAll = (values: readonly string[], test: (text: string) => boolean): boolean =>
  values.filter(test).length >= NEARLY_ALL * values.length;

function halves(part: LinePart, joint: RegExp, literal: string): [LinePart, LinePart] {
  const cuts = part.values.map((text) => text.search(joint));
  return [
    { ...part, after: literal, values: part.values.map((text, row) => text.slice(0, Math.max(0, cuts[row]))) },
    { ...part, before: "", label: "", values: part.values.map((text, row) => text.slice(cuts[row] + 1)) },
  ];
}

/** Takes quotes, brackets and labels off a part, and halves it if a field that we know is then found. */
function refine(part: LinePart): LinePart[] {
  const { before, after, values } = part;
  for (const [open, close] of WRAPPINGS) {
    if (!nearlyAll(values, (text) => text.length > 1 && text.startsWith(open) && text.endsWith(close))) continue;
    return refine({
      ...part,
      before: before + open,
      after: close + after,
      values: values.map((text) => text.slice(1, -1)),
    });
  }
  if (isKnown(values)) return [part];
  const [prefix, label] = LABEL.exec(mode(values.map((text) => LABEL.exec(text)?.[0] ?? ""))) ?? [];
  if (
    prefix &&
    !SHAPES.method(label) &&
    !/^\w+ +\d\d? /.test(values[0]) &&
    nearlyAll(values, (text) => text.startsWith(prefix))
  )
    return refine({ ...part, before: before + prefix, label, values: values.map((text) => text.slice(prefix.length)) });
  for (const [joint, literal] of values.some(SHAPES.agent) ? [] : JOINTS) {
    if (!nearlyAll(values, (text) => joint.test(text))) continue;
    const pair = halves(part, joint, literal);
    if (pair.some((half) => isKnown(half.values))) return pair.flatMap(refine);
  }
  return [part];
}

/** The parts with which all these lines begin, and whether some go on after them. */
export function partsOfLines(lines: readonly string[]): { parts: LinePart[]; goesOn: boolean } {
  const rows = lines.map((line) => [...line.slice(0, 8192).matchAll(TOKEN)]);
  const parts: LinePart[] = [];
  let width = 0;
  for (
    ;
    nearlyAll(
      rows.map((row) => row[width]?.[1] ?? ""),
      Boolean,
    );
    width++
  ) {
    const values = rows.map((row) => row[width]?.[1] ?? "");
    const after = rows.find((row) => row[width]?.[2])?.[width][2] ?? " ";
    parts.push(...refine({ before: "", after, label: "", values }));
  }
  return { parts, goesOn: rows.some((row) => row.length > width) };
}
