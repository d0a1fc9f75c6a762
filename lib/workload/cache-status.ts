import { parseList } from "structured-headers";

/** Words of nginx, Squid, Varnish, Apache, HAProxy and the CDNs, tried in this order. */
const VERDICTS: [RegExp, boolean][] = [
  // Made up by the cache, a remembered decision not to store, or partly fetched.
  [/\b(synth\w*|hit ?(for )?(pass|miss)|partial hit)\b/, false],
  [/\b(miss|fwd)\b/, false],
  [
    /\b(hit|refreshhit|originshieldhit|stale|updating|revalidated?|refresh (unmodified|fail old))\b|^(true|1|yes)$/,
    true,
  ],
  [/\b(expired|bypass|pass|pipe|dynamic|modified|invalidated|noconfig|nostore)\b|^(false|0|no)$/, false],
];

/** HAProxy names its cache, and nuster its own, in the place of the server that answered. */
const CACHE_AS_SERVER = /^<(nuster\.)?cache(\.engine)?>$/i;
/** nginx and Apache escape the quotes in a header that they log. */
const ESCAPED_QUOTE = /\\x22|\\"/g;

/** The verdict of a Cache-Status header (RFC 9211); undefined for other text. A 304 from upstream means that a stored body was sent. */
function readCacheStatus(text: string): boolean | undefined {
  for (const spelling of [text, text.replace(ESCAPED_QUOTE, '"')]) {
    try {
      const parameters = parseList(spelling).at(-1)?.[1];
      if (parameters?.has("hit")) return parameters.get("hit") === true;
      if (parameters?.has("fwd"))
        return parameters.get("fwd-status") === 304 && !/miss|bypass|method/.test(String(parameters.get("fwd")));
    } catch {
      // It is in some cache's own words.
    }
  }
  return undefined;
}

/**
 * Whether a cache's own word for a request means that it sent a stored body, revalidated or stale ones
 * included. Undefined for one that says neither. Of a list, as in `MISS, HIT`, the last is the cache
 * nearest the client.
 */
export function isHit(status: string): boolean | undefined {
  if (CACHE_AS_SERVER.test(status)) return true;
  const standard = status.includes(";") ? readCacheStatus(status) : undefined;
  if (standard !== undefined) return standard;
  // Apache gives its reason after a colon, and the reason may say anything.
  const apache = /^"?(?:conditional )?cache (hit|miss|invalidated)\b/.exec(status);
  if (apache) return apache[1] === "hit";
  const words = status
    .slice(status.lastIndexOf(",") + 1)
    .toLowerCase()
    .replace(/ from .*/s, "")
    .replace(/^[^;]*;(?=.*\b(hit|fwd)\b)/s, "")
    .replace(/[^a-z\d]+/g, " ")
    .trim();
  return VERDICTS.find(([pattern]) => pattern.test(words))?.[1];
}
