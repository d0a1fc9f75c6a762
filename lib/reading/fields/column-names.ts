// The usual names of each role's column, as the vendors' own descriptions give them.
import type { Role } from "./roles.js";

/** Columns that hold a URL without its query. */
export const PATHS = "path urlpath uripath requestpath reqpath csuristem csuripath clientrequestpath documenturi";
/** Columns of bytes that count the reply's headers too. */
const WITH_HEADERS = "scbytes edgeresponsebytes httprequestresponsesize";

/** The columns that `writeTrace` stores, in their order. */
export const STORED_COLUMNS: readonly string[] = [
  "time object bytes status rangeStart totalSize client site host contentType cacheStatus cacheControl etag hasEtag cookies",
  "loggedMethod agent vary acceptEncoding acceptLanguage accept origin",
  "hasCookie setCookie authorization expires lastModified age responseTime",
].flatMap((names) => names.split(" "));

/** A reply's header and a request's, as nginx, Caddy, Traefik and the W3C's format name them. */
const reply = (header: string): string =>
  ["", "senthttp", "respheaders", "downstream", "sc", "rs"].map((prefix) => prefix + header).join(" ");
const request = (header: string): string => ["", "http", "request", "cs"].map((prefix) => prefix + header).join(" ");

/** Each role's names, likeliest group first. nginx's `request_time` is a duration, and no time. */
export const USUAL_NAMES: Record<Role, string[]> = {
  time: [
    "startutc",
    "time timestamp ts datetime unixtime epoch eventtime clocktime",
    "edgestarttimestamp msec reqtimesec starttime timegenerated optime",
    "timeiso8601",
    "timelocal localtime",
    "edgeendtimestamp",
    "date",
  ],
  date: ["date", "datelocal"],
  object: [
    "url requesturl requesturi csuri object objectid objid obj key cachekey contentid lbn",
    "clientrequesturi urloriginal httprequestrequesturl requrl",
    "uri urlfull",
    PATHS,
  ],
  query: ["query querystring csuriquery args urlquery uriquery querystr"],
  bytes: [
    "bytes bodybytessent bodybytes scbytes responsebytes respbytes bytestransferred transferredbytes",
    "responsebodylen responsebodysize edgeresponsebodybytes httpresponsebodybytes downstreamcontentsize",
    "bytessent sentbytes edgeresponsebytes httprequestresponsesize responsebytesize bytesout",
    "size sizebytes responsesize valuesize",
    "objsize objectsize filesize length contentlength",
  ],
  keySize: ["keysize"],
  method: [
    "method httpmethod requestmethod csmethod verb",
    "clientrequestmethod httprequestmethod httprequestrequestmethod reqmethod",
  ],
  status: [
    "status statuscode httpstatus scstatus responsecode responsestatus",
    "edgeresponsestatus httpresponsestatuscode httprequeststatus httpstatuscode downstreamstatus",
    "response code",
  ],
  client: [
    "client clientid clientip clientaddr remoteaddr remotehost remoteip cip idorigh requestclientip requestremoteip",
    "httprequestremoteip user userid ip srcip sourceip",
    "clienthost cliip requestip clientaddress sourceaddress remoteaddress",
    "xforwardedfor httpxforwardedfor",
    "downstreamremoteaddress",
  ],
  site: ["site siteid pop edge edgelocation xedgelocation edgecolocode"],
  // CloudFront's cs(Host) is the distribution's own name; the viewer's is x-host-header.
  host: [
    "xhostheader hostheader",
    "host httphost requesthost clientrequesthost vhost cshost domain urldomain servername hostname",
    "reqhost authority",
  ],
  contentType: [`${reply("contenttype")} mimetype mime mediatype edgeresponsecontenttype respmimetypes rspcontenttype`],
  etag: [reply("etag")],
  hasEtag: ["hasetag"],
  cookies: [`cookies ${request("cookie")}`],
  range: [reply("contentrange"), "range httprange byterange"],
  rangeStart: ["rangestart scrangestart"],
  rangeEnd: ["rangeend scrangeend"],
  totalSize: ["totalsize objectsize objsize filesize"],
  contentLength: [`${reply("contentlength")} sccontentlen rspcontentlen`],
  // CloudFront's x-edge-result-type turns to Error when a viewer hangs up on a hit.
  cacheStatus: [
    "xedgeresponseresulttype responseresulttype",
    `upstreamcachestatus ${reply("cachestatus")} cachecachestatus xedgeresulttype resulttype responsestate`,
    `${reply("xcache")} cacheresult cachehit hit cache`,
    `${reply("xcachestatus")} ${reply("cfcachestatus")} vercelcache saction`,
  ],
  cacheControl: ["upstreamhttpcachecontrol", reply("cachecontrol")],
  agent: [`${request("useragent")} clientrequestuseragent useragentoriginal`, "agent ua"],
  vary: ["upstreamhttpvary", reply("vary")],
  acceptEncoding: [request("acceptencoding")],
  acceptLanguage: [`${request("acceptlanguage")} acclang`],
  accept: [request("accept")],
  origin: [request("origin")],
  hasCookie: ["hascookie"],
  setCookie: [`${reply("setcookie")} upstreamhttpsetcookie`],
  authorization: [request("authorization")],
  expires: ["upstreamhttpexpires", reply("expires")],
  lastModified: [reply("lastmodified")],
  age: [`${reply("age")} upstreamhttpage`],
  responseTime: [
    "responsetime requesttime timetaken duration latency responsetimems responsetimeus durationms",
    "upstreamresponsetime",
  ],
  loggedMethod: ["loggedmethod"],
  count: ["opcount"],
  // Azure Front Door logs a request again at its origin shield.
  isFromClient: ["isreceivedfromclient"],
};

/** Names that often stand for something else, such as a record's own id. Any column of URLs comes before them. */
export const VAGUE_OBJECT_NAMES = ["resource file filename item itemid page", "request", "id"];

const TIME_SUFFIX = /^(time|timestamp|ts|epoch|unixtime|timegenerated)(s|sec|seconds|ms|millis|us|ns|utc)$/;

/** Case, spaces and punctuation do not matter in a column's name. */
export function plainName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}

/** A name without a time's unit, or the type that Elasticsearch or Azure Monitor put after it. */
export function bareName(name: string): string {
  return plainName(name.replace(/(?<=[a-z]{3})(\.keyword|_[sdb])$/, "")).replace(TIME_SUFFIX, "$1");
}

/** What follows the name of a time column, as in `time_ms` or `Time (UTC)`. */
export function timeSuffix(name: string): string | undefined {
  const plain = plainName(name.slice(name.lastIndexOf(".") + 1));
  return TIME_SUFFIX.exec(plain)?.[2] ?? (plain.endsWith("utc") ? "utc" : undefined);
}

/** Whether a column of bytes is known to count the reply's headers. */
export function countsHeaders(name: string): boolean {
  return name === "bytes_sent" || WITH_HEADERS.split(" ").some((known) => plainName(name).endsWith(known));
}
