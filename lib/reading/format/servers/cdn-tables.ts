// CDNs whose logs are tables without a header.
import { TAB } from "../../../base/ascii.js";
import { assignColumns } from "../../fields/by-name.js";
import type { Layout, Traits } from "../../fields/layout.js";
import type { Format } from "../format.js";
import { firstLines, mostLinesMatch } from "../sample.js";
import { TabSplitter } from "../splitters/words.js";

const BAR = 124;

/** The variants of one table, each a pattern and the names of its first columns. A log may have fewer or more. */
function headerless(name: string, delimiter: number, variants: [RegExp, string][], traits: Traits): Format {
  return {
    names: [name],
    takesColumns: true,
    detect(sample, { forced, columns = {} }): Layout | undefined {
      const variant = variants.find(([pattern]) => mostLinesMatch(sample, pattern)) ?? (forced && variants[0]);
      if (!variant) return undefined;
      const widths = firstLines(sample).map(({ text }) => text.split(String.fromCharCode(delimiter)).length);
      const header = variant[1].split(" ").slice(0, Math.max(...widths));
      const fields = assignColumns(header, columns, sample.file);
      return { format: name, header, fields, fieldCount: header.length, delimiter, ...traits };
    },
    splitter: ({ fieldCount }) => new TabSplitter(fieldCount, "ignored", delimiter),
  };
}

const tabbed = (...patterns: string[]): RegExp => new RegExp(`^${patterns.join("\t")}(\t|$)`);
const skip = (count: number): string => String.raw`[^\t]*(\t[^\t]*){${count - 1}}`;

const STANDARD = [
  "date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs(User-Agent)",
  "cs-uri-query cs(Cookie) x-edge-result-type x-edge-request-id x-host-header cs-protocol cs-bytes time-taken",
  "x-forwarded-for ssl-protocol ssl-cipher x-edge-response-result-type cs-protocol-version fle-status",
  "fle-encrypted-fields c-port time-to-first-byte x-edge-detailed-result-type sc-content-type sc-content-len",
  "sc-range-start sc-range-end",
].join(" ");

/** CloudFront's standard log, where its `#Fields` line was lost to grep, tail or a paste. */
export const cloudfrontStandard = headerless(
  "cloudfront-standard",
  TAB,
  [[tabbed(String.raw`\d{4}-\d\d-\d\d\t[\d:]{8}\t[A-Z]{3}\d[\w-]*\t\d+\t\S+\t[A-Z]+\t\S+\t\S+\t\d{3}`), STANDARD]],
  { tz: "UTC" },
);

/** Here cs-host is the viewer's host, and the field that AWS calls x-host-header is the distribution's name. */
const REAL_TIME = [
  "time-to-first-byte sc-status sc-bytes cs-method cs-protocol cs-host cs-uri-stem cs-bytes x-edge-location",
  "x-edge-request-id distribution time-taken cs-protocol-version c-ip-version cs-user-agent cs-referer cs-cookie",
  "cs-uri-query x-edge-response-result-type x-forwarded-for ssl-protocol ssl-cipher x-edge-result-type",
  "fle-encrypted-fields fle-status sc-content-type sc-content-len sc-range-start sc-range-end",
].join(" ");
const REAL_TIME_LINE = [
  String.raw`[\d.]+\t\d{3}\t\d+\t[A-Z]+\t[a-z]+`,
  skip(7),
  String.raw`HTTP/\S+\tIPv[46]`,
  skip(4),
  "[A-Za-z]+",
  skip(10),
];

/** CloudFront's real-time log with all its fields, with or without `s-ip`. One with fewer is read by its values. */
export const cloudfrontRealTime = headerless(
  "cloudfront-realtime",
  TAB,
  [
    [tabbed(String.raw`\d{10}\.\d+`, skip(1), ...REAL_TIME_LINE), `timestamp c-ip ${REAL_TIME}`],
    [tabbed(String.raw`\d{10}\.\d+`, skip(2), ...REAL_TIME_LINE), `timestamp c-ip s-ip ${REAL_TIME}`],
  ],
  {},
);

/** bunny.net's raw log. It has no method, and its bytes are all that was sent. */
export const bunny = headerless(
  "bunny",
  BAR,
  [
    [
      /^[A-Z-]+\|\d{3}\|\d{13}\|\d+\|\d+\|[^|]*\|[^|]*\|https?:/,
      "cache_status status timestamp bytes_sent zone remote_ip referer url edge_location user_agent",
    ],
  ],
  {},
);
