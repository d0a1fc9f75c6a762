// Tables whose publishers say more of their columns than the names and values show.
import { plainName } from "./column-names.js";
import type { Traits } from "./layout.js";
import type { ColumnChoices } from "./roles.js";

export interface Dialect extends Traits {
  /** Names, or ends of dotted paths, that together only this publisher uses. */
  signature: string;
  columns?: ColumnChoices;
}

const WIKIMEDIA: Omit<Dialect, "signature"> = { timeUnit: "s", hasNoUrls: true };

const DIALECTS: readonly Dialect[] = [
  // CloudFront's standard logs in any form, and Athena's table of them.
  { signature: "xedgelocation", tz: "UTC" },
  { signature: "xedgeresulttype", tz: "UTC" },
  { signature: "csuristem date time", tz: "UTC" },
  { signature: "resulttype requestip", tz: "UTC", countsHeaders: true, columns: { site: "location" } },
  // Akamai DataStream 2
  { signature: "reqtimesec reqpath", lacksSlash: true },
  // Azure Front Door
  { signature: "requesturi responsebytes httpstatuscode", countsHeaders: true },
  // Vercel's outer path, status and time are those of the function that ran.
  {
    signature: "proxypath proxystatuscode",
    columns: { time: "proxy.timestamp", object: "proxy.path", status: "proxy.statusCode", host: "proxy.host" },
  },
  // Traefik counts nanoseconds.
  { signature: "downstreamstatus duration", ticksPerSecond: 1e9 },
  // Meta's traces for CacheLib
  {
    signature: "cachekey responsesize responseheadersize",
    countsHeaders: true,
    hasNoUrls: true,
    columns: { contentType: "cdn_content_type_id" },
  },
  {
    signature: "key op opcount keysize",
    reads: ["get_lease"],
    hasNoUrls: true,
    columns: { method: "op", keySize: "key_size" },
    choices: ["bytes are key size plus value size"],
  },
  // Wikimedia's caching data
  {
    ...WIKIMEDIA,
    signature: "relativeunix hashedpathquery",
    columns: { time: "relative_unix", object: "hashed_path_query", contentType: "image_type" },
  },
  {
    ...WIKIMEDIA,
    signature: "relativeunix hashedhostpathquery",
    columns: { time: "relative_unix", object: "hashed_host_path_query" },
  },
];

/** What a table's publisher says of it, with only those columns that it has. */
export function dialectOf(header: readonly string[]): { traits: Traits; columns: ColumnChoices } {
  const names = header.map(plainName);
  const has = (wanted: string): boolean =>
    names.some((name, index) => name === wanted || (name.endsWith(wanted) && header[index].includes(".")));
  const dialect: Partial<Dialect> = { ...DIALECTS.find(({ signature }) => signature.split(" ").every(has)) };
  const columns = Object.entries(dialect.columns ?? {}).filter(([, name]) => header.includes(String(name)));
  delete dialect.signature;
  delete dialect.columns;
  return { traits: dialect, columns: Object.fromEntries(columns) };
}
