/** A synthetic site behind a real nginx or Varnish on loopback, and seeded clients for it. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { seededRandom } from "../../lib/base/random.js";
import { PROFILES } from "../../lib/simulate/servers/profiles/index.js";
import { freePort, openFolder, start } from "./servers.js";

const FILLER = Buffer.alloc(2 ** 22, "cachescope ");

/**
 * An origin. `site(url)` gives `{ size, status, headers, delayMs, gzips }`. It answers conditional and range
 * requests, and counts the GETs that it gets and the body bytes that it sends for them.
 */
export async function startOrigin(site) {
  const sent = { requests: 0, bytes: 0 };
  const server = createServer(async ({ url, method, headers: asked }, reply) => {
    const { size, status = 200, headers = {}, delayMs = 0, gzips = false } = site(url);
    if (delayMs > 0) await sleep(delayMs);
    const send = (code, body, more = {}) => {
      if (method === "GET") Object.assign(sent, { requests: sent.requests + 1, bytes: sent.bytes + body.length });
      const length = code === 304 ? {} : { "Content-Length": body.length };
      reply
        .writeHead(code, { "Content-Type": "text/plain", "Accept-Ranges": "bytes", ...headers, ...length, ...more })
        .end(body);
    };
    const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(asked.range ?? "") ?? [];
    const body = FILLER.subarray(0, size);
    if (status !== 200) send(status, body);
    else if (headers.ETag && asked["if-none-match"] === headers.ETag) send(304, Buffer.alloc(0));
    else if (first) send(206, body.subarray(+first, +last + 1), { "Content-Range": `bytes ${first}-${last}/${size}` });
    else if (gzips && /gzip/.test(asked["accept-encoding"] ?? ""))
      send(200, gzipSync(body), { "Content-Encoding": "gzip" });
    else send(200, body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, sent, stop: () => (server.close(), server.closeAllConnections()) };
}

/** Draws ranks from a Zipf law. */
export function zipf(objects, alpha, random) {
  let total = 0;
  const sums = Array.from({ length: objects }, (_, rank) => (total += (rank + 1) ** -alpha));
  return () => {
    const drawn = random() * total;
    return sums.findIndex((sum) => sum > drawn);
  };
}

export function plan(count, seed, makeDraw) {
  const draw = makeDraw(seededRandom(seed));
  return Array.from({ length: count }, () => draw());
}

/** Sends each planned request once, no sooner than its turn at `rate` a second, from a few clients. */
export async function replay(port, planned, { rate, clients = 1 }) {
  const agent = new Agent({ keepAlive: true });
  const began = performance.now();
  let next = 0;
  const client = async () => {
    for (let at = next++; at < planned.length; at = next++) {
      const early = began + (1000 * at) / rate - performance.now();
      if (early > 0) await sleep(early);
      // Varnish cuts a reply short when it cannot make room for it.
      await new Promise((resolve) =>
        request({ host: "127.0.0.1", port, agent, ...planned[at] }, (reply) =>
          reply
            .on("error", () => {})
            .on("close", resolve)
            .resume(),
        )
          .on("error", resolve)
          .end(),
      );
    }
  };
  await Promise.all(Array.from({ length: clients }, client));
  agent.destroy();
}

/** Starts nginx with the log format that cachescope recommends. `finish` stops it, and gives the log's path. */
export async function startNginx(originPort, zone, locations) {
  const port = await freePort();
  const temporary = (path) =>
    ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${path}/${kind};`);
  const folder = openFolder({
    "locations.conf": () => locations.replaceAll("PASS;", `proxy_pass http://127.0.0.1:${originPort};`),
    "nginx.conf": (path) => `daemon off; pid ${path}/pid; error_log ${path}/error.log; events {}
      http {
        ${temporary(path).join(" ")}
        ${PROFILES.nginx.logFormat}
        access_log ${path}/access.log cachescope;
        proxy_cache_path ${path}/cache ${zone} use_temp_path=off;
        server { listen 127.0.0.1:${port}; proxy_cache z; include locations.conf; }
      }`,
  });
  const config = join(folder, "nginx.conf");
  const stop = await start("nginx", ["-p", folder, "-e", join(folder, "error.log"), "-c", config], port);
  return { port, folder, config, finish: async () => (await stop("SIGQUIT"), join(folder, "access.log")) };
}

export const VARNISH_FORMAT = /'(.*)'/.exec(PROFILES.varnish.logFormat)[1];

/** Starts Varnish with its built-in VCL. Its log stays in shared memory until `finish` reads it. */
export async function startVarnish(originPort, args) {
  const [port, folder] = [await freePort(), openFolder({})];
  const name = ["-n", join(folder, "varnish")];
  const addresses = ["-a", `127.0.0.1:${port}`, "-b", `127.0.0.1:${originPort}`, "-T", "none"];
  const stop = await start(
    "varnishd",
    ["-F", "-j", "none", ...name, ...addresses, "-p", "thread_pool_min=10", ...args],
    port,
  );
  return {
    port,
    counter: (field) =>
      Number(execFileSync("varnishstat", [...name, "-1", "-f", field], { encoding: "utf8" }).split(/\s+/)[1]),
    async finish() {
      // Workers write their records when they fall idle.
      await sleep(1000);
      const log = join(folder, "access.log");
      writeFileSync(log, execFileSync("varnishncsa", [...name, "-d", "-F", VARNISH_FORMAT], { maxBuffer: 2 ** 28 }));
      await stop();
      return log;
    },
  };
}
