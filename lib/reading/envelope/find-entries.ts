// Finds where in a JSON document its records are, as an API or an export wraps them.
import { SHAPES, mentionsRequest } from "../fields/shapes.js";
import { LONGEST_KEY } from "./json-document.js";

/** A string with the colon that makes it a key, or a bracket. */
const TOKEN = /"([^"\\]*(?:\\.[^"\\]*)*)"(\s*:)?|[[\]{}]/gs;
const OBJECT_KEY = /^(url|uri|path|object)$/i;
/** The first documents of a stream may be empty pages or control messages. */
const TELLING_DOCUMENTS = 4;
const DEEPEST_LIST = 12;

/** The signs of requests within one list, or within the whole text. */
class Signs {
  length = 0;
  methods = 0;
  urls = 0;
  objectKeys = 0;
  /** A list's own entries: those that could be records, and the others. */
  records = 0;
  scraps = 0;

  addValue(text: string, isLine: boolean): void {
    // A whole line outweighs a method among its labels.
    this.methods += isLine ? 2 : Number(SHAPES.method(text));
    this.urls += Number(SHAPES.url(text.replaceAll("\\/", "/")));
  }
}

interface Outline {
  whole: Signs;
  /** By place, as `jsonEntries` spells it. */
  lists: Map<string, Signs>;
  /** Where the first document ends, if it does. */
  firstEnd?: number;
}

function outlineOf(head: string): Outline {
  const found: Outline = { whole: new Signs(), lists: new Map() };
  const open: { place: string; list?: Signs }[] = [];
  let [key, documents] = ["", 0];
  for (const { 0: token, 1: text, 2: colon, index } of head.matchAll(TOKEN)) {
    const around = [found.whole, ...open.slice(0, DEEPEST_LIST).flatMap(({ list }) => list ?? [])];
    const { place = "", list } = open.at(-1) ?? {};
    for (const signs of around) signs.length += token.length;
    if (colon) {
      for (const signs of around) signs.objectKeys += Number(OBJECT_KEY.test(text));
    } else if (text !== undefined) {
      const isLine = !SHAPES.url(text) && mentionsRequest(text.slice(0, 4096));
      for (const signs of around) signs.addValue(text, isLine);
      if (list) list[isLine ? "records" : "scraps"]++;
    } else if (token === "{" || token === "[") {
      if (list) list.records++;
      const inner = open.length < DEEPEST_LIST ? place + (list ? "" : key) + token : "";
      if (token === "[" && inner !== "" && !found.lists.has(inner)) found.lists.set(inner, new Signs());
      open.push({ place: inner, list: found.lists.get(inner) });
    } else if (open.pop() && open.length === 0) {
      found.firstEnd ??= index + 1;
      if (++documents === TELLING_DOCUMENTS) break;
    }
    key = colon ? text.slice(0, LONGEST_KEY) : "";
  }
  return found;
}

/** A record may have lists of its own, such as its headers. Then the request is described outside them. */
function holdsRecords(list: Signs, whole: Signs): boolean {
  if (list.records <= 2 * list.scraps) return false;
  if (2 * list.methods > whole.methods) return true;
  if (whole.methods > list.methods || whole.objectKeys > list.objectKeys) return false;
  return whole.urls > 1 ? 2 * list.urls > whole.urls : 2 * list.length > whole.length;
}

/** Where the entries are in a JSON document, or undefined for other text, plain JSON Lines included. */
export function placeOfEntries(head: string): string | undefined {
  if (!/^\s*(\{\s*"|\[\s*(\{\s*"|\[\s*["\d]|"|\]\s*$))/.test(head)) return undefined;
  const { whole, lists, firstEnd } = outlineOf(head);
  const [deepest] = [...lists]
    .filter(([, list]) => holdsRecords(list, whole))
    .sort(([, a], [, b]) => a.length - b.length);
  if (deepest) return deepest[0];
  if (/^\s*\[\s*(\{|\]\s*$)/.test(head)) return "[";
  const spansLines = /^\s*\{\s*?[\r\n]/.test(head) || /^\s*\{[^\n]*\r?\n[ \t]+"/.test(head);
  // Kinesis Firehose writes one object straight after another.
  const runsOn = head[firstEnd ?? -1] === "{" && !head.slice(0, -1).includes("\n");
  return spansLines || runsOn ? "" : undefined;
}
