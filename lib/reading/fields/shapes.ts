// What the values of a field look like, by which a field is known where its name does not tell.
import { DateReader } from "./values/dates.js";
import { isVerdict } from "./values/verdict.js";

export type Shape = (text: string) => boolean;

const METHODS = "GET|HEAD|POST|PUT|DELETE|OPTIONS|PATCH|CONNECT|TRACE|PURGE|PROPFIND";
const IPV4 = String.raw`\d{1,3}(\.\d{1,3}){3}`;
const IPV6 = String.raw`[\da-f:]*::[\da-f:.]*|([\da-f]{1,4}:){7}[\da-f]{1,4}(:\d+)?`;
const DOMAIN = String.raw`[\w-]+(\.[\w-]+)*\.[a-z][a-z-]+`;

const like =
  (pattern: RegExp): Shape =>
  (text) =>
    pattern.test(text);

/** From 2001 to 2033, in any unit, and as a spreadsheet may write it. */
const UNIX_TIME = /^1([, ]?\d{3}){3,6}([.,]\d+)?$|^1\.\d+e\+?(09|12|15|18)$/i;
const DATE_READERS = [new DateReader("dmy", "UTC"), new DateReader("mdy", "UTC")];

function isDate(text: string): boolean {
  const data = Buffer.from(text);
  return DATE_READERS.some((reader) => reader.read(data, 0, data.length) >= 0);
}

export const SHAPES = {
  requestLine: like(/^[A-Z]{3,} (\S+|.* HTTP\/[\d.]+)$/),
  httpRequest: like(new RegExp(`^(${METHODS}) (\\S+|.* HTTP/[\\d.]+)$`)),
  url: like(new RegExp(`^(/|[a-z]+://[^\\s/]|(${DOMAIN}|${IPV4}(?=(:\\d+)?/(\\D|$)))(:\\d+)?/)`, "i")),
  /** The file that a collector read a line from. */
  logPath: like(/^\/var\/log\/|\.log([.-][\d-]+)?(\.gz)?$/),
  query: like(/^\??[^\s=&;?/]+=[^\s&;]*(&[^\s&;]*)*$/),
  method: like(new RegExp(`^(${METHODS})$`, "i")),
  status: like(/^(0+|10[01]|20[0-7]|30[0-8]|4[0-5]\d|49\d|5[0-3]\d)([.,]0+)?$/),
  success: like(/^(20[06]|304)([.,]0+)?$/),
  count: like(/^(\d+([.,]0+)?|\d{1,3}([,'\s]\d{3})+|\d{1,3}(\.\d{3}){2,})$/),
  number: like(/^[+-]?\d[\d.,'\s]*(e[+-]?\d+)?$/i),
  /** An address, perhaps with its port, or the first of a list. */
  address: like(new RegExp(`^(${IPV4}(:\\d+)?|${IPV6}|\\[(${IPV6})\\](:\\d+)?)(, ?\\S.*)?$`, "i")),
  host: like(new RegExp(`^${DOMAIN}(:\\d+)?$`, "i")),
  agent: like(/^(Mozilla|curl|Wget|python-requests|Go-http-client|okhttp|Java|Apache-HttpClient)\//),
  verdict: isVerdict,
  /** A moment: a Unix time, or a date with its time of day. */
  time: (text) => UNIX_TIME.test(text) || (/\d:\d\d/.test(text) && isDate(text)),
  day: (text) => !text.includes(":") && /\d[-/.]\w+[-/.]\d/.test(text) && isDate(text),
  clock: like(/^\d\d?:\d\d:\d\d([.,]\d+)?$/),
} satisfies Record<string, Shape>;

/** The values that say something. */
export const given = (values: readonly string[]): string[] => values.filter((text) => text !== "" && text !== "-");

/** The share of rows that must fit, since a few may be broken. */
const NEARLY_ALL = 0.8;

/** Whether a column has values, and nearly all have the shape. */
export function holds(values: readonly string[], shape: Shape): boolean {
  const texts = given(values);
  return texts.length > 0 && texts.filter(shape).length >= NEARLY_ALL * texts.length;
}

const ANY_METHOD = new RegExp(`(?<![A-Za-z])(${METHODS})(?![A-Za-z])`);
const ANY_PATH = /(^|[\s"'=,;|])(\\?\/|https?:\\?\/|[\w.-]+\.[a-z]+(:\d+)?\\?\/)/;
/** The start of a line of nginx's error log, or of Apache's. These quote requests, but record none. */
const ERROR_LINE =
  /^(\d{4}\/\d\d\/\d\d \d\d:\d\d:\d\d \[[a-z]+\] \d+#|\[[A-Z][a-z]{2} [A-Z][a-z]{2} [ \d]\d [\d:.]+ \d{4}\] \[[\w:]+\] )/;

export const isErrorLine: Shape = like(ERROR_LINE);

/** Whether a line of any format seems to record a request: it names a method and a path. */
export function mentionsRequest(line: string): boolean {
  return ANY_METHOD.test(line) && ANY_PATH.test(line) && !isErrorLine(line);
}
