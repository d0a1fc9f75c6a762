import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { describe, expect, test } from "vitest";
import { mix32 } from "../../lib/base/random.js";
import { COMMAND } from "../support/files.js";
import { startNginx, startOrigin, startVarnish, wrongReplies } from "./advice-rig.js";
import { plan, zipf } from "./cache-rig.js";

const SEED = Number(process.env.SEED ?? 1);
const [REQUESTS, RATE] = [4000, 125];

/** Not the blocking kind, which would hold up the clients of the test beside this one. */
async function advise(...args) {
  const { stdout } = await promisify(execFile)(process.execPath, [COMMAND, "advise", ...args, "--json"]);
  return JSON.parse(stdout);
}

/** A body that names its content, with a length that depends on it. */
function bodyOf(content, meanBytes = 1500) {
  const hash = [...content].reduce((sum, letter) => mix32(sum + letter.charCodeAt(0)), 0) >>> 0;
  return `${content}\n`.padEnd(meanBytes / 2 + (hash % meanBytes), `${hash} `);
}

const lasting = { "Cache-Control": "public, max-age=3600" };

/** The last five folders are traps: sharing their replies would give some client a wrong one. */
function site(url, { cookie = "", authorization = "" }) {
  const { pathname: path, searchParams: query } = new URL(url, "http://site.example");
  const folders = {
    static: () => ({ headers: lasting, body: bodyOf(path) }),
    photos: () => ({ headers: lasting, body: bodyOf(path, 30_000) }),
    docs: () => ({ headers: { ...lasting, Vary: "Accept-Encoding" }, body: bodyOf(path) }),
    blog: () => ({ headers: lasting, body: bodyOf(path) }),
    news: () => ({ headers: { "Cache-Control": "max-age=1" }, body: bodyOf(path) }),
    old: () => ({ status: 404, body: "Not found" }),
    list: () => ({ headers: lasting, body: bodyOf(path + query.get("page") + query.get("colour")) }),
    files: () =>
      query.get("token")?.startsWith("good") ? { headers: lasting, body: bodyOf(path) } : { status: 403, body: "No" },
    account: () => ({ headers: { "Cache-Control": "private" }, body: bodyOf(path + cookie) }),
    avatars: () => ({ body: bodyOf(path + cookie) }),
    api: () => ({ headers: { "Cache-Control": "no-store" }, body: bodyOf(path + authorization) }),
  };
  return folders[path.split("/")[1]]();
}

function visits(seed, shares) {
  return plan(REQUESTS, seed, (random) => {
    const pick = (list) => list[Math.floor(random() * list.length)];
    const below = (count) => Math.floor(random() * count);
    const [few, many] = [zipf(25, 0.8, random), zipf(90, 0.5, random)];
    const paths = {
      static: () => `/static/${few()}.css`,
      photos: () => `/photos/${many()}`,
      docs: () => `/docs/${many()}`,
      blog: () => `/blog/${few()}${random() < 0.6 ? `?utm_source=mail${below(500)}` : ""}`,
      news: () => `/news/${few()}`,
      old: () => `/old/${below(8)}`,
      list: () => {
        const query = [`page=${below(9)}`, `colour=${pick(["red", "tan", "blue"])}`];
        return `/list/${below(4)}?${(random() < 0.5 ? query : query.reverse()).join("&")}`;
      },
      files: () => `/files/${below(5)}?token=${random() < 0.9 ? "good" : "bad"}${below(1000)}`,
      account: () => "/account/orders",
      avatars: () => "/avatars/me.png",
      api: () => "/api/me",
    };
    const traps = { files: 3, account: 2, avatars: 2, api: 2 };
    const folders = Object.entries({ ...shares, ...traps }).flatMap(([name, share]) => Array(share).fill(name));
    return () => {
      const folder = pick(folders);
      const hasCookie = ["account", "avatars"].includes(folder) || random() < (folder === "static" ? 0.6 : 0.1);
      const headers = {
        "accept-encoding": pick([
          "gzip",
          "gzip, br",
          "gzip, deflate",
          "gzip, deflate, br",
          "br, gzip, zstd",
          "identity",
        ]),
        ...(hasCookie && { cookie: `user=${below(50)}` }),
        ...(folder === "api" && { authorization: `Bearer ${below(50)}` }),
      };
      return { path: paths[folder](), headers };
    };
  });
}

/** Runs traffic through a cache, asks for advice, and runs fresh traffic through the cache with that advice. */
async function adviseAndReplay(startCache, shares) {
  const origin = await startOrigin(site);
  const round = async (seed, parts) => {
    const cache = await startCache(origin.port, parts);
    const wrong = await wrongReplies(cache.port, visits(seed, shares), site, RATE);
    const log = await cache.finish();
    expect(wrong).toEqual([]);
    return advise(log, ...cache.flags);
  };
  try {
    const advice = await round(SEED, []);
    // The second result serves only to count the verdicts of the changed cache.
    const { today: after } = await round(SEED + 1000, advice.configParts);
    const gain = after.hitRatio - advice.today.hitRatio;
    const seen = [
      advice.summary,
      ...advice.actions.map(({ sentence }) => sentence),
      `It gained ${gain}, for ${advice.together.hitRatioGain}.`,
    ].join("\n");
    if (process.env.SEED) console.log(seen, advice.config, advice.today, advice.rejected);
    expect(advice.today.agreement).toBeGreaterThan(0.95);
    expect(gain, seen).toBeGreaterThan(0.2);
    expect(Math.abs(gain - advice.together.hitRatioGain), seen).toBeLessThan(0.03);
    return advice.actions.map(({ kind, target }) => `${kind} ${target}`);
  } finally {
    origin.stop();
  }
}

describe.concurrent(
  "five planted faults are found, and mending them gains what was predicted",
  { timeout: 300_000 },
  () => {
    test("behind nginx", async () => {
      const directives = ["proxy_cache_bypass $http_cookie;", "proxy_no_cache $http_cookie;"];
      const shares = { static: 18, docs: 22, blog: 18, news: 18, old: 7, list: 8 };
      const actions = await adviseAndReplay((port, parts) => startNginx(port, directives, parts), shares);
      const faults = ["drop-query utm_source", "ignore-cookies static files", "normalize-encoding Accept-Encoding"];
      expect(actions).toEqual(expect.arrayContaining([...faults, "ttl /news", "cache-404 404"]));
    });

    test("behind Varnish", async () => {
      const shares = { static: 18, photos: 22, blog: 18, news: 18, list: 15 };
      const actions = await adviseAndReplay((port, parts) => startVarnish(port, "1m", parts), shares);
      const faults = ["drop-query utm_source", "ignore-cookies static files", "sort-query query parameters"];
      expect(actions).toEqual(expect.arrayContaining([...faults, "ttl /news", "size size"]));
    });
  },
);
