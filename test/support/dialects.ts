// The same synthetic requests, spelt as each vendor's documentation says.
import { MORE_DIALECTS } from "./more-dialects.js";
import { REQUESTS, T, json, lines } from "./spelling.js";

export { REQUESTS, T };

const combined = (r) =>
  `${r.client} - - [${r.clf}] "${r.method} ${r.uri} HTTP/1.1" ${r.status} ${r.bytes} "-" "An \\"odd\\" agent"`;
const nginx = (r) => ({
  time_iso8601: r.iso,
  time_local: r.clf,
  remote_addr: r.client,
  request: `${r.method} ${r.uri} HTTP/2.0`,
  uri: r.path,
  status: `${r.status}`,
  body_bytes_sent: `${r.bytes}`,
  request_time: "0.003",
  upstream_cache_status: r.cache,
});
const zeek = (r) => ({
  ts: r.time,
  uid: "C1",
  "id.orig_h": r.client,
  "id.resp_h": "198.51.100.1",
  method: r.method,
  host: "Example.org",
  uri: r.uri,
  request_body_len: 7,
  response_body_len: r.bytes,
  status_code: r.status,
});
const harEntry = (r) => ({
  startedDateTime: r.iso,
  request: { method: r.method, url: `https://example.org${r.uri}#top`, headers: [], bodySize: 7 },
  response: {
    status: r.status,
    headers: [{ name: "X-Cache", value: `${r.cache} from edge` }],
    content: { size: 9e9, text: '}]"\\' },
    ...(r.hit ? { bodySize: -1, _transferSize: r.bytes } : { bodySize: r.bytes }),
  },
});

/** For each: the format that is reported, the text, what stands before a path, and what the format does not record. */
export const DIALECTS: Record<string, { format; text; prefix?; lacks?; options? }> = {
  "nginx with a trailing status": { format: "combined", text: lines((r) => `${combined(r)} 0.003 ${r.cache}`) },
  "a named, quoted trailing status": {
    format: "combined",
    text: lines((r) => `${combined(r)} rt=0.1 cs="${r.cache}"`),
  },
  "Squid's combined": { format: "combined", text: lines((r) => `${combined(r)} TCP_${r.cache}:HIER_NONE`) },
  "an nginx log_format": {
    format: "custom",
    options: {
      logFormat: `log_format cdn '$time_local $upstream_addr $upstream_cache_status|$remote_addr '\n  '"$http_user_agent" $request_method $host$uri$is_args$args $status \${body_bytes_sent}b';`,
    },
    text: lines(
      (r) =>
        `${r.clf} a:1, b:2 : c:3 ${r.cache}|${r.client} "x\\x22 y" ${r.method} example.org${r.uri} ${r.status} ${r.bytes}b`,
    ),
  },
  "an Apache LogFormat": {
    format: "custom",
    options: { logFormat: String.raw`LogFormat "%t %h \"%{User-Agent}i\" \"%r\" %s %>s 100%%\t%b %{X-Cache}o" mine` },
    text: lines(
      (r) =>
        `[${r.clf}] ${r.client} "a\\" \\"b" "${r.method} ${r.uri} HTTP/1.1" 302 ${r.status} 100%\t${r.bytes || "-"} ${r.cache} from here`,
    ),
  },
  "Apache with a time in pieces": {
    format: "custom",
    lacks: ["hit"],
    options: { format: "%{%Y-%m-%d %T}t.%{msec_frac}t %{%z}t %a %m %U%q %>s %B" },
    text: lines((r) => `${r.date} ${r.clock}.000 +0000 ${r.client} ${r.method} ${r.uri} ${r.status} ${r.bytes}`),
  },
  Squid: {
    format: "squid",
    prefix: "http://example.org",
    text: lines(
      (r) =>
        `${r.time}.000     12 ${r.client} TCP_${r.hit ? "MEM_HIT" : "MISS"}/${r.status} ${r.bytes} ${r.method} http://example.org${r.uri} - HIER_NONE/- image/png`,
    ),
  },
  IIS: {
    format: "w3c",
    lacks: ["hit"],
    options: { tz: "Asia/Tokyo" },
    text: lines(
      (r) =>
        `${r.date} ${r.clock} 10.0.0.1 ${r.method} ${r.path} ${r.query || "-"} 443 ${r.client} Mozilla/5.0+(X) ${r.status} 0 77 ${r.bytes}\r`,
      "#Software: Microsoft Internet Information Services 10.0\r\n#Version: 1.0\r\n" +
        "#Fields: date time s-ip cs-method cs-uri-stem cs-uri-query s-port c-ip cs(User-Agent) sc-status sc-substatus cs-bytes sc-bytes\r\n",
    ),
  },
  CloudFront: {
    format: "w3c",
    text: lines(
      (r) =>
        [
          r.date,
          r.clock,
          "LAX1",
          r.bytes,
          r.client,
          r.method,
          "d1.cloudfront.net",
          r.path,
          r.status,
          "-",
          r.query || "-",
          r.hit ? "RefreshHit" : "Miss",
          "-",
          "-",
        ].join("\t"),
      "#Version: 1.0\n#Fields: date time x-edge-location sc-bytes c-ip cs-method cs(Host) cs-uri-stem sc-status cs(Referer) cs-uri-query x-edge-result-type sc-range-start sc-range-end\n",
    ),
  },
  "an Application Load Balancer": {
    format: "alb",
    prefix: "https://example.org:443",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `h2 ${r.iso} app/lb/50dc ${r.client}:2817 10.0.0.1:80 0.000 0.001 0.000 ${r.status} - 34 ${r.bytes} "${r.method} https://example.org:443${r.uri} HTTP/2.0" "curl/8" - - "Root=1"`,
    ),
  },
  "a Classic Load Balancer": {
    format: "alb",
    prefix: "http://example.org:80",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `${r.iso} lb ${r.client}:2817 10.0.0.1:80 0.1 0.1 0.1 ${r.status} 200 34 ${r.bytes} "${r.method} http://example.org:80${r.uri} HTTP/1.1" "curl/8" - -`,
    ),
  },
  S3: {
    format: "s3",
    prefix: "bucket",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `79a5 bucket [${r.clf}] ${r.client} - 3E57 REST.${r.method}.OBJECT ${r.path.slice(1)} "${r.method} ${r.path}?X-Amz-Signature=${r.time} HTTP/1.1" ${r.status} - ${r.bytes || "-"} ${r.bytes} 7 - "-" "aws-cli/2 Linux" ${r.query || "-"} s9lz SigV4`,
    ),
  },
  "Zeek with tabs": {
    format: "zeek",
    prefix: "example.org",
    lacks: ["hit"],
    text: `${lines((r) => Object.values(zeek(r)).join("\t"), `#separator \\x09\n#path\thttp\n#fields\t${Object.keys(zeek({})).join("\t")}\n#types\ttime\n`)}#close\t2023\n`,
  },
  "Zeek in JSON": { format: "jsonl", prefix: "example.org", lacks: ["hit"], text: json(zeek) },
  Caddy: {
    format: "jsonl",
    lacks: ["hit"],
    text:
      json((r) => ({
        ts: r.time,
        logger: "http.log.access",
        request: {
          remote_ip: "10.0.0.1",
          client_ip: r.client,
          method: r.method,
          host: "example.org",
          uri: r.uri,
          headers: { Accept: ["*/*"] },
        },
        bytes_read: 7,
        size: r.bytes,
        status: r.status,
        resp_headers: {},
      })).replaceAll("&", "\\u0026") +
      `{"ts":${T},"logger":"http.log.error","request":{"method":"GET","uri":"/a.png"},"status":502}\n`,
  },
  Cloudflare: {
    format: "jsonl",
    text: lines(
      (r) =>
        `{"CacheCacheStatus":"${r.cache.toLowerCase()}","ClientIP":"${r.client}","ClientRequestBytes":7,"ClientRequestMethod":"${r.method}","ClientRequestPath":"${r.path}","ClientRequestURI":"${r.uri}","EdgeEndTimestamp":${r.time + 1}000000000,"EdgeResponseBytes":${r.bytes},"EdgeResponseStatus":${r.status},"EdgeStartTimestamp":${r.time}000000999,"OriginResponseStatus":0}`,
    ),
  },
  Fastly: {
    format: "jsonl",
    text: json((r) => ({
      timestamp: `${r.date}T${r.clock}+0000`,
      client_ip: r.client,
      host: "example.org",
      url: r.uri,
      request_method: r.method,
      response_state: `${r.cache}-CLUSTER`,
      response_status: r.status,
      response_reason: null,
      response_body_size: r.bytes,
    })),
  },
  "nginx in JSON": { format: "jsonl", text: json(nginx) },
  "dotted paths of the user's": {
    format: "jsonl",
    lacks: ["hit"],
    options: { columns: { bytes: "res.n", client: "who.0" } },
    text: json((r) => ({
      "@timestamp": r.time * 1000,
      req: { url: r.uri, method: r.method, size: 7 },
      res: { statusCode: r.status, n: r.bytes },
      who: { 0: r.client },
    })),
  },
  "a JSON list": { format: "json", text: JSON.stringify(REQUESTS.map(nginx), null, 2) },
  "JSON as jq prints it": { format: "json", text: lines((r) => JSON.stringify(nginx(r), null, 2)) },
  HAR: {
    format: "har",
    lacks: ["client"],
    prefix: "https://example.org",
    text: JSON.stringify(
      { log: { version: "1.2", pages: [{ id: "entries" }], entries: REQUESTS.map(harEntry) } },
      null,
      1,
    ),
  },
  "CSV with a whole request": {
    format: "csv",
    text: lines(
      (r) => `${r.iso},${r.client},${r.method} ${r.uri} HTTP/1.1,${r.status},${r.bytes},${r.cache}`,
      "time,ip,request,status,bytes,x-cache\n",
    ),
  },
  "CSV without a header": {
    format: "csv",
    text: lines((r) => [r.client, r.iso, r.method, r.uri, r.status, r.bytes, r.cache].join(",")),
  },
  "a table with spaces": {
    format: "time-id-size",
    lacks: ["hit"],
    text: lines(
      (r) => `${r.time}  ${r.uri} ${r.bytes} ${r.method} ${r.status} ${r.client}`,
      "time id size method status client\n",
    ),
  },
  ...MORE_DIALECTS,
  Twitter: {
    format: "twitter",
    lacks: ["hit", "status"],
    text: lines(
      (r) =>
        `${r.time},${r.uri},${Math.min(r.bytes, 9)},${Math.max(r.bytes - 9, 0)},${r.client},${r.method === "GET" ? (r.hit ? "gets" : "get") : "set"},0`,
    ),
  },
};
