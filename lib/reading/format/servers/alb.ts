import { COLON } from "../../../base/ascii.js";
import type { Format, Layout, Verdict } from "../format.js";
import { mostLinesMatch } from "../sample.js";
import { WordSplitter } from "../splitters/words.js";

/** A Classic Load Balancer's fields. An Application Load Balancer puts the request's type in front of them. */
const FIELDS = { time: 0, client: 2, status: 7, bytes: 10, object: 11 };
const CLASSIC = /^\d{4}-\d\d-\d\dT\S+Z \S+ \S+:\d+ \S+ (\S+ ){7}"/;
const APPLICATION = /^(https?|h2|grpcs|wss?) \d{4}-\d\d-\d\dT\S+ \S+ \S+ /;

class BalancerSplitter extends WordSplitter {
  constructor(private readonly layout: Layout) {
    super(layout.fieldCount, { more: true, quoting: true });
  }

  /** The client loses its port. */
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    const { starts, ends } = this.fields;
    const client = this.layout.fields.client as number;
    let colon = ends[client] - 1;
    while (!fault && colon > starts[client] && data[colon] !== COLON) colon--;
    if (colon > starts[client]) ends[client] = colon;
    return fault;
  }
}

/** The access logs of AWS's load balancers. */
export const alb: Format = {
  names: ["alb"],

  detect(sample, { forced }): Layout | undefined {
    const shift = mostLinesMatch(sample, CLASSIC) ? 0 : 1;
    if (shift === 1 && !forced && !mostLinesMatch(sample, APPLICATION)) return undefined;
    return {
      format: "alb",
      fields: Object.fromEntries(Object.entries(FIELDS).map(([role, index]) => [role, index + shift])),
      fieldCount: FIELDS.object + shift + 1,
      isRequestLine: true,
      countsHeaders: true,
    };
  },

  splitter: (layout) => new BalancerSplitter(layout),
};
