/** A synthetic site whose every body can be told from every other, and clients that check what they get. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { Agent, createServer, request } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { gunzipSync, gzipSync } from "node:zlib";
import { PROFILES } from "../../lib/simulate/servers/profiles/index.js";
import { VARNISH_FORMAT } from "./cache-rig.js";
import { freePort, openFolder, start } from "./servers.js";

/** `site(url, headers)` gives `{ status, headers, body }`. A reply that varies is compressed for those who ask. */
export async function startOrigin(site) {
  const server = createServer(({ url, headers: asked }, reply) => {
    const { status = 200, headers = {}, body } = site(url, asked);
    const gzips = headers.Vary === "Accept-Encoding" && /gzip/.test(asked["accept-encoding"] ?? "");
    const sent = gzips ? gzipSync(body, { level: 1 }) : Buffer.from(body);
    const encoding = gzips ? { "Content-Encoding": "gzip" } : {};
    reply.writeHead(status, { ...headers, ...encoding, "Content-Length": sent.length }).end(sent);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, stop: () => (server.close(), server.closeAllConnections()) };
}

/** Sends each visit once, at `rate` a second. Returns those that got something else than the origin would have sent. */
export async function wrongReplies(port, visits, site, rate) {
  const agent = new Agent({ keepAlive: true });
  const began = performance.now();
  const wrong = [];
  let next = 0;
  const client = async () => {
    for (let at = next++; at < visits.length; at = next++) {
      await sleep(Math.max(0, began + (1000 * at) / rate - performance.now()));
      const { path, headers } = visits[at];
      const [reply] = await once(request({ host: "127.0.0.1", port, agent, path, headers }).end(), "response");
      const sent = await buffer(reply);
      const isGzipped = reply.headers["content-encoding"] === "gzip";
      const { status = 200, body } = site(path, headers);
      const isReadable = !isGzipped || /gzip/.test(headers["accept-encoding"]);
      if (!isReadable || reply.statusCode !== status || String(isGzipped ? gunzipSync(sent) : sent) !== body)
        wrong.push(visits[at]);
    }
  };
  await Promise.all([client(), client(), client()]);
  agent.destroy();
  return wrong;
}

/** Pastes advice as its headings ask: in place of the lines that set the same. */
function pasted(lines, advice = "") {
  const names = [...advice.matchAll(/^(\w+) /gm)].map(([, name]) => name);
  return [...lines.filter((line) => !names.includes(line.split(" ")[0])), advice].join("\n");
}

const textFor = (parts, place) => parts.find((part) => part.place === place)?.text;

export async function startNginx(originPort, directives, parts = []) {
  const port = await freePort();
  const folder = openFolder({});
  const temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  const zone = `proxy_cache_path ${folder}/cache keys_zone=z:1m use_temp_path=off;`;
  const location = [`proxy_pass http://127.0.0.1:${originPort};`, "proxy_cache z;", ...directives];
  const config = join(folder, "nginx.conf");
  writeFileSync(
    config,
    `daemon off; pid ${folder}/pid; error_log ${folder}/error.log; events {}
    http {
      ${temporary.join(" ")}
      ${PROFILES.nginx.logFormat}
      access_log ${folder}/access.log cachescope;
      ${pasted([zone], textFor(parts, "http"))}
      server { listen 127.0.0.1:${port}; location / { ${pasted(location, textFor(parts, "location"))} } }
    }`,
  );
  const args = ["-p", folder, "-e", join(folder, "error.log"), "-c", config];
  execFileSync("nginx", ["-t", ...args], { stdio: "pipe" });
  const stop = await start("nginx", args, port);
  return { port, flags: ["--config", config], finish: async () => (await stop("SIGQUIT"), join(folder, "access.log")) };
}

export async function startVarnish(originPort, size, parts = []) {
  const port = await freePort();
  const backend = `backend origin { .host = "127.0.0.1"; .port = "${originPort}"; }`;
  const folder = openFolder({ "site.vcl": () => `vcl 4.1;\n${backend}\n${textFor(parts, "vcl") ?? ""}` });
  const malloc = /-s (malloc,\w+)/.exec(textFor(parts, "command") ?? "")?.[1] ?? `malloc,${size}`;
  const name = ["-n", join(folder, "varnish")];
  const settings = ["-f", join(folder, "site.vcl"), "-s", malloc, "-p", "default_grace=0", "-p", "thread_pool_min=10"];
  const stop = await start(
    "varnishd",
    ["-F", "-j", "none", "-T", "none", "-a", `127.0.0.1:${port}`, ...name, ...settings],
    port,
  );
  return {
    port,
    flags: ["--like", "varnish", "--size", size.replace("m", "MiB"), "--grace", "0", "--log-format", VARNISH_FORMAT],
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
