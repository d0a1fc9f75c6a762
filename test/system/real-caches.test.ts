import { execFile, execFileSync } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { mix32 } from "../../lib/base/random.js";
import { readNginxConfig } from "../../lib/settings/nginx-config.js";
import { PROFILES } from "../../lib/simulate/servers/profiles/index.js";
import { keysIn } from "../../lib/simulate/servers/storage/disk.js";
import { COMMAND, file } from "../support/files.js";
import { VARNISH_FORMAT, plan, replay, startNginx, startOrigin, startVarnish, zipf } from "./cache-rig.js";

/** Not the blocking kind, which would hold up the clients of the test beside this one. */
async function cachescope(...args) {
  return JSON.parse((await promisify(execFile)(process.execPath, [COMMAND, ...args, "--json"])).stdout);
}

/** Setting SEED tries another site and other requests, and prints what was measured. */
const SEED = Number(process.env.SEED ?? 1);
const uniform = (id) => ((mix32(id + 1000 * SEED) >>> 0) + 0.5) / 2 ** 32;
const lasting = { "Cache-Control": "max-age=3600" };
/** An ETag that changes every so many seconds. */
const version = (seconds) => ({ ETag: `"${Math.floor(Date.now() / 1000 / seconds)}"` });

/** Each folder of the site, with its share of requests and what it answers. */
const FOLDERS = {
  img: [4, () => ({ headers: { ...lasting, ETag: '"1"' } })],
  js: [2, () => ({ headers: { ...lasting, Vary: "Accept-Encoding" }, gzips: true })],
  video: [2, () => ({ size: 200_000, headers: lasting, delayMs: 20 })],
  rare: [2, () => ({ headers: lasting })],
  news: [3, () => ({ headers: { "Cache-Control": "max-age=2", ...version(7) }, delayMs: 60 })],
  feed: [2, () => ({ headers: { "Cache-Control": "max-age=1, stale-while-revalidate=3" }, delayMs: 80 })],
  slow: [2, () => ({ headers: lasting, delayMs: 150 })],
  dated: [1, () => ({ headers: { Expires: new Date(Date.now() + 4000).toUTCString() } })],
  plain: [1, () => ({})],
  mine: [1, () => ({ headers: { "Cache-Control": "private" }, delayMs: 20 })],
  shop: [1, () => ({ headers: { ...lasting, "Set-Cookie": "id=1" } })],
  gone: [1, () => ({ status: 404 })],
  broken: [1, () => ({ status: 500 })],
};

function site(url) {
  const [, folder, id] = url.split(/[/?]/);
  return { size: 500 + Math.floor(8000 * uniform(Number(id))), ...FOLDERS[folder][1]() };
}

/** Requests come in bursts for one URL, so that many arrive during a fetch. */
const VISITS = plan(3600, SEED, (random) => {
  const folders = Object.entries(FOLDERS).flatMap(([name, [share]]) => Array(share).fill(name));
  const pick = (list) => list[Math.floor(random() * list.length)];
  const rank = zipf(120, 0.9, random);
  let path;
  return () => {
    if (!path || random() > 0.25) path = `/${pick(folders)}/${rank()}${random() < 0.05 ? "?ref=mail" : ""}`;
    const start = 20_000 * Math.floor(10 * random());
    const headers = {
      "Accept-Encoding": pick(["gzip", "gzip, br", "gzip,br", "identity"]),
      ...(path.startsWith("/video") && { Range: `bytes=${start}-${start + 19_999}` }),
      ...(path.startsWith("/img") && random() < 0.2 && { "If-None-Match": '"1"' }),
      ...(random() < 0.08 && { Cookie: "seen=1" }),
    };
    return { path, headers, method: random() < 0.03 ? pick(["POST", "HEAD"]) : "GET" };
  };
});

const LOCATIONS = `
  proxy_cache_valid 200 3s; proxy_cache_valid 404 1s;
  location / { PASS; }
  location /rare/ { PASS; proxy_cache_min_uses 3; }
  location /news/ { PASS; proxy_cache_revalidate on; }
  location /feed/ { PASS; proxy_cache_background_update on; }
  location ~ ^/slow/\\d*[02468]$ { PASS; proxy_cache_lock on; }
  location ^~ /video/ { PASS; proxy_cache_max_range_offset 100000; }
  location /img/ { PASS; proxy_cache_key $uri; proxy_cache_bypass $http_cookie; }
  location = /shop/0 { PASS; proxy_ignore_headers Set-Cookie; }
  location /plain/ { PASS; proxy_cache_use_stale updating; proxy_no_cache $arg_ref; }`;

const ZONE = "keys_zone=z:1m max_size=6m inactive=9s";

/** Keeps the run as the data of notebook 12, with a configuration that has none of this machine's paths and ports. */
function record(log) {
  const locations = LOCATIONS.replaceAll("PASS;", "proxy_pass http://origin;");
  const config = `${PROFILES.nginx.logFormat}\nproxy_cache_path /var/cache/nginx ${ZONE};\n\nserver {\n  proxy_cache z;${locations}\n}\n`;
  writeFileSync("datasets/nginx-site.conf", config);
  writeFileSync("datasets/nginx-site.log.gz", gzipSync(readFileSync(log)));
}

function expectMatch({ results: [run], warnings }, origin, outcomes) {
  const seen = JSON.stringify({ ...run, origin: origin.sent });
  if (process.env.SEED) console.log(seen);
  expect(warnings).toEqual([]);
  expect(Math.abs(run.hitRatio - run.loggedHitRatio), seen).toBeLessThan(0.02);
  expect(run.agreement, seen).toBeGreaterThanOrEqual(0.95);
  // The origin also counts the fetches that HEAD requests cause, about 1% of all.
  expect(Math.abs(run.originRequests / origin.sent.requests - 1), seen).toBeLessThan(0.06);
  expect(Math.abs(run.originBytes / origin.sent.bytes - 1), seen).toBeLessThan(0.1);
  const common = run.outcomes.filter(({ requests }) => requests >= 5).map(({ outcome }) => outcome);
  expect(common).toEqual(expect.arrayContaining(outcomes));
}

describe.concurrent("a site with concurrent clients, ranges and revalidation", () => {
  const pace = { rate: 200, clients: 24 };

  test("behind nginx, from its configuration alone, and from nginx -T", async () => {
    const origin = await startOrigin(site);
    const nginx = await startNginx(origin.port, ZONE, LOCATIONS);
    await replay(nginx.port, VISITS, pace);
    const log = await nginx.finish();
    origin.stop();
    const result = await cachescope("simulate", log, "--like", "nginx", "--config", nginx.config);
    expectMatch(result, origin, [
      "revalidated",
      "changed",
      "stale",
      "waited",
      "concurrent",
      "admission",
      "partial",
      "vary",
      "evicted",
    ]);
    if (process.env.RECORD) record(log);
    const dump = execFileSync("nginx", ["-T", "-e", join(nginx.folder, "error.log"), "-c", nginx.config], {
      stdio: "pipe",
    });
    expect(readNginxConfig(file(dump))).toEqual(readNginxConfig(nginx.config));
  });

  test("behind Varnish", async () => {
    const origin = await startOrigin(site);
    const varnish = await startVarnish(origin.port, [
      "-s",
      "malloc,8m",
      "-t",
      "3",
      "-p",
      "default_grace=2",
      "-p",
      "default_keep=4",
    ]);
    await replay(varnish.port, VISITS, pace);
    const log = await varnish.finish();
    origin.stop();
    const settings = ["--size", "8MiB", "--ttl", "3s", "--grace", "2s", "--keep", "4s"];
    const result = await cachescope("simulate", log, "--log-format", VARNISH_FORMAT, "--like", "varnish", ...settings);
    expectMatch(result, origin, ["stale", "waited", "cookie", "setCookie", "evicted", "expired"]);
  });
});

describe.concurrent.each(["nginx", "varnish"])("the size advised for %s", (like) => {
  const TARGET = 0.55;
  const SIZES = {
    small: (id) => 200 + Math.floor(3200 * uniform(id)),
    heavy: (id) => Math.min(2 ** 20, Math.floor(1500 / uniform(id) ** 0.9)),
  };
  const requests = plan(6000, SEED, (random) => {
    const rank = zipf(4000, 0.85, random);
    return () => ({ path: `/${rank()}` });
  });

  /** Runs the server with these settings, and gives the arguments with which to analyse its log. */
  async function serve(origin, settings) {
    const server = await (like === "nginx"
      ? startNginx(origin.port, settings, "location / { PASS; }")
      : startVarnish(origin.port, settings.split(" ")));
    await replay(server.port, requests, { rate: 250, clients: 4 });
    return [
      await server.finish(),
      "--like",
      like,
      ...(like === "nginx" ? ["--config", server.config] : ["--log-format", VARNISH_FORMAT]),
    ];
  }

  async function pointsOff(sizeOf) {
    const origin = await startOrigin((url) => ({ size: sizeOf(Number(url.slice(1))), headers: lasting }));
    const before = await serve(origin, like === "nginx" ? "keys_zone=z:64k max_size=1m inactive=2s" : "-s malloc,1m");
    const { config } = await cachescope("size", ...before, "--target", String(TARGET), "--metric", "requests");
    const { results } = await cachescope("simulate", ...(await serve(origin, config)));
    origin.stop();
    if (process.env.SEED) console.log(like, config, results[0].loggedHitRatio);
    return Math.abs(100 * (results[0].loggedHitRatio - TARGET));
  }

  test("reaches the target within 3 points, for small objects and for a heavy tail", async () => {
    expect(Math.max(...(await Promise.all(Object.values(SIZES).map(pointsOff))))).toBeLessThan(3);
  });
});

describe.concurrent("what storage holds", () => {
  const distinct = (count) => Array.from({ length: count }, (_, id) => ({ path: `/${id}` }));

  test.each([32, 64, 256])("a keys_zone of %ik holds as many keys as is assumed", async (kilobytes) => {
    const origin = await startOrigin(() => ({ size: 10, headers: lasting }));
    // With a manager that removes one file and then sleeps, the zone stays full.
    const nginx = await startNginx(
      origin.port,
      `keys_zone=z:${kilobytes}k manager_files=1 manager_sleep=1h`,
      "location / { PASS; }",
    );
    const keys = keysIn(1024 * kilobytes);
    await replay(nginx.port, distinct(keys + 100), { rate: Infinity });
    await nginx.finish();
    origin.stop();
    expect(readFileSync(join(nginx.folder, "error.log"), "utf8")).toBe("");
    expect(readdirSync(join(nginx.folder, "cache"))).toHaveLength(keys);
  });

  test("Varnish's objects take the assumed room, and uncacheable or short-lived ones none", async () => {
    const replies = [
      lasting,
      { "Cache-Control": "private" },
      { "Cache-Control": "max-age=5, stale-while-revalidate=1" },
    ];
    const origin = await startOrigin((url) => ({ size: 300, headers: replies[url.slice(1) % 3] }));
    const varnish = await startVarnish(origin.port, ["-s", "malloc,8m"]);
    await replay(varnish.port, distinct(300), { rate: Infinity });
    const held = varnish.counter("SMA.s0.g_bytes");
    const log = await varnish.finish();
    origin.stop();
    const { results } = await cachescope(
      "simulate",
      log,
      "--log-format",
      VARNISH_FORMAT,
      "--like",
      "varnish",
      "--size",
      "8MiB",
    );
    expect(Math.abs(results[0].peakBytes / held - 1), `${results[0].peakBytes} and ${held}`).toBeLessThan(0.05);
  });
});
