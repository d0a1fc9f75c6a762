import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import { mostLinesMatch } from "../sample.js";
import { WordSplitter } from "../splitters/words.js";

/** A Classic Load Balancer's fields. An Application Load Balancer puts the request's type in front of them. */
const FIELDS = { time: 0, client: 2, status: 7, bytes: 10, object: 11, agent: 12 };
const CLASSIC = /^\d{4}-\d\d-\d\dT\S+Z \S+ \S+:\d+ \S+ (\S+ ){7}"/;
const APPLICATION = /^(https?|h2|grpcs|wss?) \d{4}-\d\d-\d\dT\S+ \S+ \S+ /;

/** The access logs of AWS's load balancers. */
export const alb: Format = {
  names: ["alb"],

  detect(sample, { forced }): Layout | undefined {
    const shift = mostLinesMatch(sample, CLASSIC) ? 0 : 1;
    if (shift === 1 && !forced && !mostLinesMatch(sample, APPLICATION)) return undefined;
    return {
      format: "alb",
      fields: Object.fromEntries(Object.entries(FIELDS).map(([role, index]) => [role, index + shift])),
      fieldCount: FIELDS.agent + shift + 1,
      isRequestLine: true,
      countsHeaders: true,
      clientSuffix: "port",
    };
  },

  splitter: ({ fieldCount }) => new WordSplitter(fieldCount, { least: fieldCount - 1, more: true, quoting: true }),
};
