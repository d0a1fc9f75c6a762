import {
  COLON,
  COMMA,
  DASH,
  PLUS,
  QUOTE,
  SEMICOLON,
  SLASH,
  SPACE,
  indexOf,
  isDigit,
  spells,
} from "../../../base/ascii.js";
import type { Layout, Template } from "../../fields/layout.js";
import { Fields, skipped, type Splitter, type Verdict } from "../../fields/record.js";
import { VerdictFinder } from "./verdict-finder.js";
import { isEscaped } from "./words.js";

const NO_MATCH = skipped("it does not match --log-format");
export const PATH_VARIABLES = ["uri", "request_uri", "document_uri"];
/** Text that a server writes as it came, spaces and all. */
const FREE_TEXT = /uri$|^args$|http_|^remote_user$|cache_status$|^field\d+$/;
const MOST_EXTRA_SPACES = 24;
/** In place of a field to stretch: let runs of spaces count as one. */
const PADDED = -2;

interface Part {
  after: Buffer;
  spaces: number;
  /** Whether only a space ends it, so that spaces within it need care. */
  isBare: boolean;
  isList: boolean;
  isHeader: boolean;
  endsAtPath: boolean;
}

function standsAt(data: Buffer, at: number, literal: Buffer): boolean {
  for (let i = 0; i < literal.length; i++) if (data[at + i] !== literal[i]) return false;
  return true;
}

/** The spaces that a header's own syntax puts in it: `bytes 0-9/10`, and `Tue, 14 Nov 2023 22:13:20 GMT`. */
function spacesInHeader(data: Buffer, at: number): number {
  if (spells(data, at, at + 6, "bytes "))
    return Number(/^(\d+-\d+|\*)\//.test(data.toString("latin1", at + 6, at + 48)));
  return data[at + 3] === COMMA && spells(data, at + 25, at + 29, " gmt") ? 5 : 0;
}

/** A field ends where the text that follows it in the format first stands. */
export class TemplateSplitter implements Splitter {
  readonly fields: Fields;
  widened?: Partial<Layout>;
  private readonly before: Buffer;
  private readonly parts: Part[];
  private readonly stretchable: number[];
  private readonly numbers: number[];
  private readonly finder = new VerdictFinder();

  /** One field more than there are variables is for a verdict that is found in the last of them. */
  constructor(private readonly layout: Layout) {
    const { before, variables } = layout.template as Template;
    this.fields = new Fields(variables.length + 1);
    this.before = Buffer.from(before);
    this.parts = variables.map(({ name, after, spaces }, index) => ({
      after: Buffer.from(index === variables.length - 1 ? after.trimEnd() : after),
      spaces,
      isBare: after.startsWith(" "),
      isList: /^upstream_|http_|cache_status$|^remote_addr$|^field\d+$/.test(name),
      isHeader: /^(sent|upstream)_http_|^http_if_/.test(name),
      endsAtPath: after === "" && PATH_VARIABLES.includes(variables[index + 1]?.name),
    }));
    this.stretchable = [...variables.keys()].filter(
      (index) => this.parts[index].isBare && FREE_TEXT.test(variables[index].name),
    );
    this.numbers = [layout.fields.status, layout.fields.bytes].filter((field) => field !== undefined);
  }

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields, parts } = this;
    let end = fields.startLine(data, at);
    while (end > at && data[end - 1] === SPACE && parts[parts.length - 1].after.length > 0) end--;
    if (!standsAt(data, at, this.before)) return NO_MATCH;
    at += this.before.length;
    // If nothing fits better, the plain reading stands, so that the value at fault is named.
    if (!this.fits(data, at, end, -1, 0) && !this.fitsWithSpaces(data, at, end) && !this.match(data, at, end, -1, 0))
      return NO_MATCH;
    if (this.layout.seeksVerdict) this.seekVerdict(data);
    return undefined;
  }

  /** nginx writes `$uri` decoded, and headers as they came. Tries each such field with one more space, then two, and so on. */
  private fitsWithSpaces(data: Buffer, at: number, end: number): boolean {
    if (this.fits(data, at, end, PADDED, 0)) return true;
    for (let extra = 1; extra <= MOST_EXTRA_SPACES; extra++)
      if (this.stretchable.some((field) => this.fits(data, at, end, field, extra))) return true;
    return false;
  }

  /** Whether the line matches, with numbers where the status and the bytes belong. */
  private fits(data: Buffer, at: number, end: number, stretched: number, extra: number): boolean {
    if (!this.match(data, at, end, stretched, extra)) return false;
    const { starts, ends } = this.fields;
    for (const field of this.numbers) {
      const [start, stop] = [starts[field], ends[field]];
      // A dash may stand anywhere on a line, so it does not show that a stretched field has the right length.
      if (extra > 0 && field === this.layout.fields.status && stop - start !== 3) return false;
      if (extra > 0 && field === this.numbers[0] && !isDigit(data[start])) return false;
      const digits = data[start] === DASH || data[start] === PLUS ? start + 1 : start;
      if (start === stop) return false;
      for (let digit = digits; digit < stop; digit++) if (!isDigit(data[digit])) return false;
    }
    return true;
  }

  private match(data: Buffer, at: number, end: number, stretched: number, extra: number): boolean {
    const { fields, parts } = this;
    for (let field = 0; field < parts.length; field++) {
      const { after, endsAtPath } = parts[field];
      while (stretched === PADDED && at < end && data[at] === SPACE) at++;
      let stop = at;
      if (field === parts.length - 1) stop = end - after.length;
      else if (endsAtPath) stop = indexOf(data, SLASH, at, end);
      else if (after.length > 0) stop = this.endOf(parts[field], data, at, end, field === stretched ? extra : 0);
      if (stop < at || stop + after.length > end || !standsAt(data, stop, after)) return false;
      fields.set(field, at, stop);
      at = stop + after.length;
    }
    return true;
  }

  private endOf(
    { after, spaces, isBare, isList, isHeader }: Part,
    data: Buffer,
    at: number,
    end: number,
    extra: number,
  ): number {
    let stop = at;
    const inner = isBare ? spaces + extra + (isHeader ? spacesInHeader(data, at) : 0) : 0;
    for (let passed = 0; passed < inner; passed++) stop = indexOf(data, SPACE, stop, end) + 1;
    for (; (stop = indexOf(data, after[0], stop, end)) < end; stop++) {
      // nginx lists several upstreams as `a, b : c`, and a header its members as `a, b; c`.
      const inList = isBare && isList;
      if (inList && data[stop + 1] === COLON && data[stop + 2] === SPACE) stop += 2;
      else if (inList && (data[stop - 1] === COMMA || data[stop - 1] === SEMICOLON)) continue;
      else if (standsAt(data, stop, after) && !(after[0] === QUOTE && isEscaped(data, stop))) break;
    }
    return stop;
  }

  private seekVerdict(data: Buffer): void {
    const { fields, finder, layout } = this;
    const verdict = this.parts.length;
    const isFound = finder.find(data, fields.starts[verdict - 1], fields.ends[verdict - 1]);
    fields.set(verdict, isFound ? finder.start : 0, isFound ? finder.end : 0);
    if (isFound && layout.fields.cacheStatus === undefined)
      this.widened = { fields: { ...layout.fields, cacheStatus: verdict } };
  }
}
