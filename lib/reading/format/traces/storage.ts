// Published traces of disks and object stores.
import { COMMA, DOT, indexOf, lastIndexOf } from "../../../base/ascii.js";
import type { Layout } from "../../fields/layout.js";
import { skipped, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import { fieldText, firstLines, mostLinesMatch } from "../sample.js";
import { TabSplitter, WordSplitter } from "../splitters/words.js";

const MOST_BLOCKS = 1 << 20;
const BAD_RUN = skipped("the first block or the number of blocks is unreadable");

/** `first block, number of blocks, unused, request number`. Each block of the run is a request. */
class ArcSplitter extends WordSplitter {
  private block = 0;
  private last = 0;
  private readonly digits = Buffer.alloc(32);

  constructor() {
    super(4);
  }

  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    if (fault) return fault;
    const [first, count] = [0, 1].map((field) => Number(fieldText(this.fields, field)));
    if (![first, count].every(Number.isSafeInteger) || count < 1 || count > MOST_BLOCKS) return BAD_RUN;
    [this.block, this.last] = [first - 1, first + count - 1];
    this.again();
    return undefined;
  }

  again(): boolean {
    if (this.block === this.last) return false;
    this.fields.data = this.digits;
    this.fields.set(0, 0, this.digits.write(String(++this.block), "latin1"));
    return true;
  }
}

/** The traces of Megiddo and Modha's paper on ARC (FAST 2003). */
export const arc: Format = {
  names: ["arc"],

  detect(sample, { forced }): Layout | undefined {
    const rows = firstLines(sample).map(({ text }) => text.trim().split(/\s+/).map(Number));
    const isNumbered = rows.every((row, index) => row.length === 4 && row[3] === rows[0][3] + index);
    // `time id size number` has sizes, and its times do not fall.
    const isOther = rows.some((row) => row[2] !== 0) && rows.every((row, index) => !(row[0] < rows[index - 1]?.[0]));
    if (!forced && (rows.length < 2 || !isNumbered || isOther || rows.flat().some(Number.isNaN))) return undefined;
    const choices = ["each block of a line's run is a request"];
    return { format: "arc", fields: { object: 0 }, fieldCount: 4, hasNoUrls: true, choices };
  },

  splitter: () => new ArcSplitter(),
};

const MSR_FIELDS = { time: 0, host: 1, method: 3, object: 4, bytes: 5 };

class MsrSplitter extends TabSplitter {
  constructor() {
    super(7, undefined, COMMA);
  }

  /** An offset means something only on its disk, whose number follows the host. */
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    this.fields.ends[MSR_FIELDS.host] = this.fields.ends[MSR_FIELDS.host + 1];
    return fault;
  }
}

/** The MSR Cambridge traces (Narayanan, Donnelly and Rowstron, FAST 2008): `time,host,disk,type,offset,size,latency`. */
export const msr: Format = {
  names: ["msr"],

  detect(sample, { forced }): Layout | undefined {
    if (!forced && !mostLinesMatch(sample, /^1\d{17},[^,]+,\d+,(Read|Write),\d+,\d+,\d+\s*$/)) return undefined;
    const [first] = firstLines(sample);
    return {
      format: "msr",
      fields: { ...MSR_FIELDS },
      fieldCount: 7,
      preamble: /^timestamp,/i.test(first?.text ?? "") ? first.index + 1 : 0,
      timeUnit: "filetime",
      reads: ["read"],
      includeHost: true,
      hasNoUrls: true,
      choices: ["an object is an offset on a disk", "Read counts as GET"],
    };
  },

  splitter: () => new MsrSplitter(),
};

const IBM_FIELDS = { time: 0, method: 1, object: 2, bytes: 3, totalSize: 3, rangeStart: 4, rangeEnd: 5 };

class IbmSplitter extends WordSplitter {
  constructor() {
    super(6, { least: 3 });
  }

  /** The method is the middle of `REST.GET.OBJECT`. */
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    const [start, end] = [this.fields.starts[IBM_FIELDS.method], this.fields.ends[IBM_FIELDS.method]];
    const method = Math.min(indexOf(data, DOT, start, end) + 1, end);
    this.fields.set(IBM_FIELDS.method, method, Math.max(method, lastIndexOf(data, DOT, start, end)));
    return fault;
  }
}

/** IBM's object store traces (Eytan and others, HotStorage 2020): `milliseconds operation id [size [first last]]`. */
export const ibm: Format = {
  names: ["ibm"],

  detect(sample, { forced }): Layout | undefined {
    if (!forced && !mostLinesMatch(sample, /^\d+ REST\.[A-Z]+\.OBJECT [\da-f]+( -?\d+){0,3}\s*$/)) return undefined;
    return {
      format: "ibm",
      fields: { ...IBM_FIELDS },
      fieldCount: 6,
      timeUnit: "ms",
      countsWhole: true,
      hasNoUrls: true,
    };
  },

  splitter: () => new IbmSplitter(),
};
