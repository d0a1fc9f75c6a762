// The same synthetic requests as proxies and CDNs write them, and in forms that are known only by their values.
import { json, lines } from "./spelling.js";

const word = (r) => (r.hit ? "Hit" : "Miss");
const request = (r) => `"${r.method} ${r.uri} HTTP/1.1"`;
const envoyEnd = (r) => `31 ${r.bytes} 5 4 "${r.client}, 10.0.0.9" "curl/8" "4f1c" "example.org" "10.0.0.1:80"`;
const ecs = (r) => ({
  _id: `k${r.time}`,
  _source: {
    "@timestamp": r.iso,
    log: { file: { path: "/var/log/nginx/access.log" } },
    host: { ip: "10.0.0.1" },
    source: { address: r.client, bytes: 7 },
    url: { original: r.uri, path: r.path },
    http: {
      request: { method: r.method, body: { bytes: 7 }, referrer: "https://example.net/" },
      response: { status_code: r.status, body: { bytes: r.bytes } },
    },
  },
});
const azure = (r) => ({
  time: r.iso,
  properties: {
    httpMethod: r.method,
    requestUri: `https://example.org:443${r.uri}`,
    requestBytes: "7",
    responseBytes: `${r.bytes}`,
    clientIp: r.client,
    socketIp: "10.0.0.9",
    httpStatusCode: `${r.status}`,
    originUrl: "https://origin.example/",
    cacheStatus: r.hit ? "REMOTE_HIT" : "PARTIAL_HIT",
  },
});

export const MORE_DIALECTS = {
  HAProxy: {
    format: "haproxy",
    text: lines(
      (r) =>
        `${r.client}:4711 [${r.clf.slice(0, -6)}.000] www~ app/${r.hit ? "<CACHE>" : "web1"} 0/0/-1/2/+3 ${r.status} +${r.bytes} - - ---- 1/1/0/0/0 0/0 {a b|c} ${request(r)}`,
    ),
    lacks: ["hit"],
  },
  Envoy: {
    format: "envoy",
    lacks: ["hit"],
    text: lines((r) => `[${r.iso}] ${request(r)} ${r.status} - ${envoyEnd(r)}`),
  },
  Istio: {
    format: "envoy",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `[${r.iso}] ${request(r)} ${r.status} - via_upstream - "-" ${envoyEnd(r)} inbound|80|| 127.0.0.6:1 10.0.0.2:80 10.0.0.9:0 - default`,
    ),
  },
  "ingress-nginx": {
    format: "combined",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `${r.client} - - [${r.clf}] ${request(r)} ${r.status} ${r.bytes} "-" "HIT" 77 0.004 [pass-shop-80] [] 10.0.0.1:80 ${r.bytes} 0.004 ${r.status} ca4f`,
    )
      .replace('"HIT"', '"curl/8"')
      .replace('"HIT"', '"curl/8"'),
  },
  Traefik: {
    format: "jsonl",
    lacks: ["hit"],
    text: json((r) => ({
      ClientAddr: r.client.includes(":") ? `[${r.client}]:4711` : `${r.client}:4711`,
      DownstreamContentSize: r.bytes,
      DownstreamStatus: r.status,
      OriginContentSize: 7,
      OriginStatus: 502,
      RequestMethod: r.method,
      RequestPath: r.uri,
      StartUTC: r.iso,
      msg: "",
      time: "2023-11-20T00:00:00Z",
    })),
  },
  Akamai: {
    format: "jsonl",
    text: json((r) => ({
      reqTimeSec: `${r.time}.000`,
      bytes: `${r.bytes}`,
      cliIP: r.client,
      statusCode: `${r.status}`,
      reqMethod: r.method,
      reqPath: r.path.slice(1),
      totalBytes: "7",
      ...(r.query && { queryStr: r.query }),
      cacheStatus: r.hit ? "1" : "0",
    })),
  },
  "Azure Front Door's batch": {
    format: "json",
    prefix: "https://example.org:443",
    text: `{"records":[${json(azure).trim().replaceAll("\n", ",")}]}\n`,
  },
  "Google Cloud CDN": {
    format: "jsonl",
    prefix: "https://example.org",
    lacks: ["hit"],
    text: json((r) => ({
      httpRequest: {
        requestMethod: r.method,
        requestUrl: `https://example.org${r.uri}`,
        requestSize: "7",
        status: r.status,
        responseSize: `${r.bytes}`,
        remoteIp: r.client,
        serverIp: "10.0.0.1",
        ...(r.hit && { cacheHit: true }),
      },
      receiveTimestamp: "2023-11-20T00:00:00Z",
      timestamp: r.iso,
    })),
  },
  "CloudFront without its header": {
    format: "cloudfront-standard",
    options: { tz: "Asia/Tokyo" },
    text: lines((r) =>
      [
        r.date,
        r.clock,
        "LAX1",
        r.bytes,
        r.client,
        r.method,
        "d1.example",
        r.path,
        r.status,
        "-",
        "-",
        r.query || "-",
        "-",
        word(r),
      ].join("\t"),
    ),
  },
  "CloudFront's real-time log": {
    format: "cloudfront-realtime",
    text: lines((r) =>
      `${r.time}.000 ${r.client} 10.0.0.1 0.001 ${r.status} ${r.bytes} ${r.method} https example.org ${r.uri} 7 LAX1 id d1.example 0.001 HTTP/2.0 IPv4 curl/8 - - ${r.query || "-"} ${word(r)} - TLS X Error - - - - - - 4711`.replaceAll(
        " ",
        "\t",
      ),
    ),
  },
  "Blue Coat": {
    format: "w3c",
    prefix: "example.org",
    text: lines(
      (r) =>
        `${r.date} ${r.clock} ${r.client} ${r.status} TCP_${r.hit ? "HIT" : "NC_MISS"} ${r.bytes} ${r.method} example.org ${r.path} ${r.query ? `?${r.query}` : "-"} "News;Web Ads"`,
      "#Fields: date time c-ip sc-status s-action sc-bytes cs-method cs-host cs-uri-path cs-uri-query cs-categories\n",
    ),
  },
  "a dump of Elasticsearch": { format: "jsonl", lacks: ["hit"], text: json(ecs) },
  "a reply of Elasticsearch": {
    format: "json",
    lacks: ["hit"],
    text: JSON.stringify(
      {
        took: 1,
        hits: {
          total: { value: 5 },
          hits: json(ecs)
            .trim()
            .split("\n")
            .map((line) => JSON.parse(line)),
        },
      },
      null,
      1,
    ),
  },
  logfmt: {
    format: "logfmt",
    text: lines(
      (r) =>
        `at=info ts="${r.date} ${r.clock}" who=${r.client} verb=${r.method} path="${r.uri}" code=${r.status} bytes=${r.bytes} x=${r.cache}`,
    ),
  },
  LTSV: {
    format: "ltsv",
    lacks: ["hit"],
    text: lines(
      (r) => `time:[${r.clf}]\tip:${r.client}\treq:${request(r).slice(1, -1)}\tstatus:${r.status}\tsize:${r.bytes}`,
    ),
  },
  "JSON under unknown names": {
    format: "jsonl",
    text: json((r) => ({
      id: r.time,
      wann: r.iso,
      wer: r.client,
      wie: r.method,
      was: r.uri,
      ergebnis: r.status,
      octets_out: r.bytes,
      zwischen: r.cache,
    })),
  },
  "a line format with labels": {
    format: "custom",
    text: lines(
      (r) =>
        `${r.date} ${r.clock} ${r.cache} ${r.hit ? "-" : r.status} ${r.status} ${r.method} example.org "${r.uri}" [Client ${r.client}] [Length ${r.bytes}] "-"`,
    ),
  },
  Fluentd: {
    format: "jsonl",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `${r.iso}\tweb.access\t${JSON.stringify({ remote: r.client, user: "-", method: r.method, path: r.uri, code: r.status, size: r.bytes })}`,
    ),
  },
  "a line format with a bare agent": {
    format: "custom",
    lacks: ["hit"],
    text: lines(
      (r) =>
        `${r.time} ${r.client} ${r.hit ? "curl/8" : "Mozilla/5.0 (X11; a, b) Firefox/128.0"} ${r.method} ${r.uri} ${r.status} ${r.bytes}`,
    ),
  },
  "a line format with the time last": {
    format: "custom",
    text: lines((r) => `${request(r)} TCP_${r.cache}/${r.status} ${r.bytes} ${r.client}(-) [${r.iso}] rt=0.1 up=a, b`),
  },
};
