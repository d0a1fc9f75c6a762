// The HTTP messages of the synthetic capture. Their heads are as long and as varied as those of browsers and CDNs.
import { randomLcg, randomLogNormal } from "d3-random";

const HOSTS = 2000;
const CHUNK_BYTES = 8192;
const LARGEST_BODY = 5e6;
const WORDS =
  "static assets media images video news sport shop product thumbnails 2023 v2 api player fonts en-gb".split(" ");
const TYPES = [
  ["jpg", "image/jpeg", "image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8"],
  ["webp", "image/webp", "image/avif,image/webp,*/*"],
  ["js", "application/javascript; charset=utf-8", "*/*"],
  ["css", "text/css", "text/css,*/*;q=0.1"],
  ["html", "text/html; charset=UTF-8", "text/html,application/xhtml+xml,application/xml;q=0.9,image/webp,*/*;q=0.8"],
  ["json", "application/json", "application/json, text/plain, */*"],
  ["m4s", "video/iso.segment", "*/*"],
];
const SYSTEMS = [
  "Windows NT 10.0; Win64; x64",
  "Macintosh; Intel Mac OS X 10_15_7",
  "X11; Linux x86_64",
  "Linux; Android 13; SM-S911B Build/TP1A.220624.014; wv",
  "iPhone; CPU iPhone OS 17_1_1 like Mac OS X",
];
const LANGUAGES = ["en-US,en;q=0.9", "fr-FR,fr;q=0.9,en-US;q=0.8,en;q=0.7", "de,en;q=0.5"];

const pick = (random, values) => values[Math.floor(random() * values.length)];
const token = (random, length) => Array.from({ length }, () => Math.floor(36 * random()).toString(36)).join("");
const date = (secondsAgo) => new Date(1000 * (1700000000 - secondsAgo)).toUTCString();
const headOf = (lines) => `${lines.filter(Boolean).join("\r\n")}\r\n\r\n`;

/** Random numbers that depend only on `id`, so that an object or a client is the same whenever it comes. */
const randomOf = (id) => randomLcg(Math.abs(Math.sin(id + 1) * 1e4) % 1);

/** A few hosts get most connections. */
export function drawHost(random) {
  const id = Math.floor(HOSTS ** random());
  const own = randomOf(id);
  return { id, name: `${pick(own, WORDS)}.${token(own, 5 + (id % 9))}.example` };
}

function objectOf(host, id) {
  const random = randomOf(id * HOSTS + host.id);
  const [extension, type, accept] = pick(random, TYPES);
  const folders = Array.from({ length: 1 + Math.floor(5 * random()) }, () => pick(random, WORDS));
  const name = token(random, 8 + Math.floor(32 * random()));
  const query = random() < 0.4 ? `?v=${id}&sig=${token(random, Math.floor(16 * 20 ** random()))}` : "";
  const path = `/${folders.join("/")}/${name}.${extension}${query}`;
  return { path, type, accept, etag: `"${token(random, 24)}"`, modified: date(3e7 * random()) };
}

function requestOf(random, client, host, object, more) {
  const own = randomOf(client);
  const version = `${100 + Math.floor(20 * own())}.0.${Math.floor(6000 * own())}.${Math.floor(200 * own())}`;
  return headOf([
    `GET ${object.path} HTTP/1.1`,
    `Host: ${host.name}`,
    "Connection: keep-alive",
    `User-Agent: Mozilla/5.0 (${pick(own, SYSTEMS)}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${version} Safari/537.36`,
    `Accept: ${object.accept}`,
    random() < 0.8 && `Referer: http://${host.name}/${pick(random, WORDS)}/${token(random, 30)}`,
    "Accept-Encoding: gzip, deflate",
    `Accept-Language: ${pick(own, LANGUAGES)}`,
    // The longest cookies push a head into a second packet.
    random() < 0.5 && `Cookie: session=${token(random, Math.floor(40 * 40 ** random()))}`,
    more,
  ]);
}

function replyHeadOf(random, status, object, more) {
  return headOf([
    `HTTP/1.1 ${status}`,
    `Date: ${date(0)}`,
    `Server: ${pick(random, ["nginx", "Apache", "AmazonS3"])}`,
    `Content-Type: ${object.type}`,
    "Connection: keep-alive",
    `Last-Modified: ${object.modified}`,
    `ETag: ${object.etag}`,
    `Cache-Control: ${pick(random, ["public, max-age=31536000, immutable", "max-age=3600", "private, no-cache"])}`,
    random() < 0.6 && "Accept-Ranges: bytes",
    random() < 0.5 && "Vary: Accept-Encoding",
    random() < 0.4 && "Access-Control-Allow-Origin: *",
    random() < 0.1 && `Set-Cookie: id=${token(random, 60)}; Path=/; HttpOnly`,
    random() < 0.6 && `Age: ${Math.floor(1e5 * random())}\r\nX-Cache: HIT\r\nVia: 1.1 ${token(random, 32)}.example`,
    random() < 0.5 && `X-Request-Id: ${token(random, 40)}`,
    more,
  ]);
}

function chunksOf(size) {
  const lengths = Array.from({ length: Math.ceil(size / CHUNK_BYTES) }, (_, i) =>
    Math.min(CHUNK_BYTES, size - CHUNK_BYTES * i),
  );
  return [...lengths.flatMap((length) => [`${length.toString(16)}\r\n`, length, "\r\n"]), "0\r\n\r\n"];
}

/**
 * A request and its reply, each a list of texts and of numbers of bytes of filler.
 * Of 100 replies, 15 are 304, 5 are ranges and 10 are chunked.
 */
export function drawExchange(random, client, host) {
  const object = objectOf(host, Math.floor(1e6 ** random()));
  const size = Math.ceil(Math.min(randomLogNormal.source(random)(Math.log(15_000), 1.6)(), LARGEST_BODY));
  const exchange = (condition, status, framing, body) => ({
    request: [requestOf(random, client, host, object, condition)],
    reply: [replyHeadOf(random, status, object, framing), ...body],
    bodyBytes: body.length > 0 ? size : 0,
  });
  const kind = random();
  const [length, range] = [`Content-Length: ${size}`, `0-${size - 1}`];
  if (kind < 0.15) return exchange(`If-None-Match: ${object.etag}`, "304 Not Modified", "", []);
  if (kind < 0.2) {
    const framing = `Content-Range: bytes ${range}/${9 * size}\r\n${length}`;
    return exchange(`Range: bytes=${range}`, "206 Partial Content", framing, [size]);
  }
  if (kind < 0.3) return exchange("", "200 OK", "Transfer-Encoding: chunked", chunksOf(size));
  return exchange("", "200 OK", length, [size]);
}
