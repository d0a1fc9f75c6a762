import { COMMA, indexOf, spells } from "../../../base/ascii.js";
import { Fields, type Splitter, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { mostLinesMatch } from "../sample.js";
import { TOO_FEW } from "../splitters/words.js";

const FIELDS = { time: 0, object: 1, keySize: 2, bytes: 3, client: 4, method: 5 };
const COUNT = 7;
const RECORD = /^\d+,.+,\d+,\d+,[^,]*,(gets?|set|add|replace|cas|append|prepend|delete|incr|decr),\d+\s*$/;

/** `time,key,key size,value size,client,operation,TTL`. A key may hold commas, so the rest is split from the right. */
class TwitterSplitter implements Splitter {
  readonly fields = new Fields(COUNT);

  split(data: Buffer, at: number): Verdict | undefined {
    const { fields } = this;
    let end = fields.startLine(data, at);
    const key = indexOf(data, COMMA, at, end) + 1;
    fields.set(FIELDS.time, at, key - 1);
    for (let field = COUNT - 1; field > FIELDS.object; field--) {
      let comma = end - 1;
      while (comma >= key && data[comma] !== COMMA) comma--;
      if (comma < key) return TOO_FEW;
      fields.set(field, comma + 1, end);
      end = comma;
    }
    fields.set(FIELDS.object, key, end);
    if (spells(data, fields.starts[FIELDS.method], fields.ends[FIELDS.method], "gets")) fields.ends[FIELDS.method]--;
    return undefined;
  }
}

/** The traces of Twitter's in-memory caches (Yang, Yue and Rashmi, OSDI 2020). */
export const twitter: Format = {
  names: ["twitter"],

  detect(sample, { forced }): Layout | undefined {
    if (!forced && !mostLinesMatch(sample, RECORD)) return undefined;
    const choices = ["bytes are key size plus value size", "gets counts as get"];
    return { format: "twitter", fields: { ...FIELDS }, fieldCount: COUNT, timeUnit: "s", choices };
  },

  splitter: () => new TwitterSplitter(),
};
