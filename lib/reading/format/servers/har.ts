import { decodeText } from "../../../base/text.js";
import { filtered, type Verdict } from "../../fields/record.js";
import type { Format } from "../format.js";
import type { Layout } from "../../fields/layout.js";
import type { Chunks } from "../../source/chunks.js";
import { jsonEntries } from "../../envelope/json-document.js";
import { JsonSplitter } from "../splitters/json-splitter.js";
import { parseByteRange } from "../../fields/values/byte-range.js";
import { fieldText } from "../sample.js";

/** The keys of the lines that entries become, each named after its role. */
const KEYS = [
  "object",
  "time",
  "method",
  "status",
  "bytes",
  "contentType",
  "etag",
  "range",
  "contentLength",
  "cacheControl",
  "cacheStatus",
  "agent",
  "vary",
  "acceptEncoding",
  "expires",
  "lastModified",
  "age",
] as const;
const LOCAL_URL = /^(data|blob|about|file|[a-z]+-extension):/i;
const FROM_BROWSER = filtered("the browser answered it without the network");
/** Stands for the URL of such an entry. */
const IN_BROWSER = "browser:";
const NOT_FETCHED = filtered("the URL is not on the network");

export function isHar(head: string): boolean {
  return /^\s*\{\s*"log"\s*:\s*\{/.test(head) && /"(entries|pages|creator)"\s*:/.test(head);
}

/** A value deep in JSON of any shape. */
function dig(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

/** The first of these headers that a request or a reply has. Its lines are one list (RFC 9110, 5.3). */
function headerOf(message: unknown, ...names: string[]): string | undefined {
  const pairs = [dig(message, "headers")].flat().map((pair) => [dig(pair, "name"), dig(pair, "value")]);
  const linesOf = (wanted: string): string[] =>
    pairs.flatMap(([name, value]) =>
      typeof name === "string" && name.toLowerCase() === wanted && typeof value === "string" ? value.split("\n") : [],
    );
  return names
    .map(linesOf)
    .find((lines) => lines.length > 0)
    ?.join(", ");
}

/** As Chrome marks its cache and its service workers, and Safari its own. */
function isFromBrowser(entry: unknown): boolean {
  const fetchType = dig(entry, "_fetchType");
  return (
    Boolean(dig(entry, "_fromCache")) ||
    (dig(entry, "response", "_fetchedViaServiceWorker") === true && dig(entry, "response", "_transferSize") === 0) ||
    (typeof fetchType === "string" && /^(Memory Cache|Disk Cache|Service Worker)$/.test(fetchType))
  );
}

/** Browsers write a bodySize of -1 where they cannot tell body from headers, as over HTTP/2. */
function bytesOf(response: unknown): unknown {
  const sizes = [dig(response, "bodySize"), dig(response, "_transferSize"), dig(response, "content", "size")];
  const size = sizes.find(
    (value) => value !== undefined && value !== null && !(typeof value === "number" && value < 0),
  );
  // With their headers, neighbouring ranges would seem to overlap.
  const { start, last } = parseByteRange(headerOf(response, "content-range") ?? "");
  return typeof size === "number" && last >= start ? Math.min(size, last - start + 1) : size;
}

function objectOf(entry: unknown): string | undefined {
  const url = dig(entry, "request", "url");
  if (typeof url !== "string") return undefined;
  if (LOCAL_URL.test(url)) return url.slice(0, url.indexOf(":") + 1);
  // The fragment is never sent.
  return isFromBrowser(entry) ? IN_BROWSER : url.replace(/#.*/s, "");
}

function lineOf(entry: unknown): Record<(typeof KEYS)[number], unknown> {
  const [request, response] = [dig(entry, "request"), dig(entry, "response")];
  return {
    object: objectOf(entry),
    time: dig(entry, "startedDateTime"),
    method: dig(request, "method"),
    status: dig(response, "status"),
    bytes: bytesOf(response),
    contentType: dig(response, "content", "mimeType"),
    etag: headerOf(response, "etag"),
    range: headerOf(response, "content-range"),
    contentLength: headerOf(response, "content-length"),
    cacheControl: headerOf(response, "cache-control"),
    cacheStatus: headerOf(response, "cf-cache-status", "x-cache", "x-cache-status", "x-vercel-cache", "cache-status"),
    agent: headerOf(request, "user-agent"),
    vary: headerOf(response, "vary"),
    acceptEncoding: headerOf(request, "accept-encoding"),
    expires: headerOf(response, "expires"),
    lastModified: headerOf(response, "last-modified"),
    age: headerOf(response, "age"),
  };
}

/** A HAR file's entries as JSON Lines. An entry that is not JSON stays as it is, to be reported. */
export async function* harLines(chunks: Chunks): Chunks {
  for await (const entry of jsonEntries(chunks, "{log{entries[")) {
    let line: string;
    try {
      line = JSON.stringify(lineOf(JSON.parse(decodeText(entry))));
    } catch {
      line = `${decodeText(entry.subarray(0, 200))}…`;
    }
    yield Buffer.from(`${line}\n`);
  }
}

class HarSplitter extends JsonSplitter {
  override split(data: Buffer, at: number): Verdict | undefined {
    const fault = super.split(data, at);
    if (fault) return fault;
    const url = fieldText(this.fields, 0);
    return url === IN_BROWSER ? FROM_BROWSER : LOCAL_URL.test(url) ? NOT_FETCHED : undefined;
  }
}

/** The HTTP Archive that browsers save, once `harLines` has been over it. */
export const har: Format = {
  names: ["har"],

  detect(_, { forced }): Layout | undefined {
    if (!forced) return undefined;
    return {
      format: "har",
      fields: Object.fromEntries(KEYS.map((key, index) => [key, index])),
      fieldCount: KEYS.length,
    };
  },

  splitter: () => new HarSplitter(KEYS),
};
