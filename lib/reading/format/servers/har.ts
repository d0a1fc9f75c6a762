import { decodeText } from "../../../base/text.js";
import { filtered, type Format, type Layout, type Verdict } from "../format.js";
import type { Chunks } from "../../source/chunks.js";
import { jsonEntries } from "../../envelope/json-document.js";
import { JsonSplitter } from "../splitters/json-splitter.js";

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
] as const;
const LOCAL_URL = /^(data|blob|about|file|[a-z]+-extension):/i;
const NOT_FETCHED = filtered("the URL is not on the network");

export function isHar(head: string): boolean {
  return /^\s*\{\s*"log"\s*:\s*\{/.test(head) && /"(entries|pages|creator)"\s*:/.test(head);
}

/** A value deep in JSON of any shape. */
function dig(value: unknown, ...path: string[]): unknown {
  return path.reduce((inner, key) => (inner as Record<string, unknown> | null | undefined)?.[key], value);
}

function lineOf(entry: unknown): Record<(typeof KEYS)[number], unknown> {
  const headers = [dig(entry, "response", "headers")].flat();
  const header = (...names: string[]): unknown =>
    dig(
      headers.find((pair) =>
        names.some(
          (name) =>
            name ===
            String(JSON.stringify(dig(pair, "name")))
              .slice(1, -1)
              .toLowerCase(),
        ),
      ),
      "value",
    );
  // Browsers write a bodySize of -1 where they cannot tell body from headers, as over HTTP/2.
  const sizes = [
    dig(entry, "response", "bodySize"),
    dig(entry, "response", "_transferSize"),
    dig(entry, "response", "content", "size"),
  ];
  const url = dig(entry, "request", "url");
  return {
    // The fragment is never sent.
    object: typeof url === "string" ? url.replace(LOCAL_URL.test(url) ? /(?<=:).*/s : /#.*/s, "") : undefined,
    time: dig(entry, "startedDateTime"),
    method: dig(entry, "request", "method"),
    status: dig(entry, "response", "status") === -1 ? 0 : dig(entry, "response", "status"),
    bytes: sizes.find((size) => size !== undefined && size !== null && !(typeof size === "number" && size < 0)),
    contentType: dig(entry, "response", "content", "mimeType"),
    etag: header("etag"),
    range: header("content-range"),
    contentLength: header("content-length"),
    cacheControl: header("cache-control"),
    cacheStatus: header("cf-cache-status", "x-cache", "x-cache-status", "cache-status"),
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
    const { fields } = this;
    return (
      super.split(data, at) ??
      (LOCAL_URL.test(fields.data.toString("latin1", fields.starts[0], fields.ends[0])) ? NOT_FETCHED : undefined)
    );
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
