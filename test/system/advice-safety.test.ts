/** Sites on which nothing is wrong but much is tempting. Each knows which changes would give a client a wrong reply. */
import { expect, test } from "vitest";
import { mix32, seededRandom } from "../../lib/base/random.js";
import { advise, traceFromRows } from "../../lib/index.js";

const FIRST_SEED = Number(process.env.SEED ?? 1);
const [SITES, REQUESTS, SECONDS] = [100, 2500, 7200];
const hashOf = (text) => [...text].reduce((sum, letter) => mix32(sum + letter.charCodeAt(0)), 0) >>> 0;

function healthySite(seed) {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (list) => list[below(list.length)];
  const popular = (count) => Math.floor(count * random() ** 2);
  const [hasHeaders, hasEtags, hasOneSize] = [random() < 0.7, random() < 0.5, random() < 0.2];
  const names = {
    page: pick(["page", "p", "seite"]),
    version: pick(["v", "ver", "b"]),
    token: pick(["token", "Signature", "k", "X-Amz-Signature"]),
    style: pick(["view", "ref", "mode"]),
  };
  const lasting = "public, max-age=86400";
  const editedEvery = pick([20, 60, 200]);
  const hex = () => Array.from({ length: 4 }, () => below(2 ** 32).toString(16)).join("");

  /** Each gives a URL and the content behind it, for a user (or none) at a time. */
  const folders = {
    list: (id, page = below(6)) => ({
      url: `/list/${id % 5}?${names.page}=${page}`,
      content: `list ${id % 5} ${page}`,
    }),
    static(id, _, time) {
      const build = Math.floor((3 * time) / SECONDS + random() / 4);
      return { url: `/static/${id % 6}.js?${names.version}=${build}`, content: `script ${id % 6} ${build}` };
    },
    files: (id) => ({ url: `/files/${id}.zip?${names.token}=${hex()}`, content: `file ${id}` }),
    // One value in twenty changes the reply.
    story(id, style = random() < 0.05 ? "print" : pick(["a", "b", "c"])) {
      return { url: `/story/${id}?${names.style}=${style}`, content: `story ${id} ${style === "print"}` };
    },
    landing: (id, source = below(5)) => ({
      url: `/landing/${id % 3}?utm_campaign=${source}`,
      content: `ad ${id % 3} ${source}`,
    }),
    blog: (id) => ({ url: `/blog/${id}?utm_campaign=${below(5)}&gclid=${hex()}`, content: `post ${id}` }),
    sorted(id, order = pick(["by=a&by=b", "by=b&by=a"])) {
      return { url: `/sorted/${id % 4}?${order}`, content: `sorted ${id % 4} ${order}` };
    },
    scores: (id, _, time) => ({
      url: `/scores/${id % 3}`,
      content: `scores ${id % 3} ${Math.floor(time / editedEvery)}`,
      control: "max-age=2",
    }),
    account: (id, user) => ({ url: `/account/${id % 3}`, content: `account ${id % 3} ${user}`, control: "private" }),
    mixed: (id, user) => ({
      url: `/mixed/${id % 5}`,
      content: `mixed ${id % 5} ${user}`,
      control: user ? "private" : "max-age=5",
    }),
    shop: (id) => ({
      url: `/shop/${id % 5}`,
      content: `shop ${id % 5}`,
      control: "max-age=5",
      flags: random() < 0.1 ? 4 : 0,
    }),
    api: (id) => ({ url: `/api/${id % 5}`, content: `api ${id % 5}`, control: "max-age=5", flags: 8 }),
    avatars: (id, user) => ({
      url: `/avatars/${id % 2}.png`,
      content: `avatar ${id % 2} ${user}`,
      control: "max-age=60",
    }),
    drafts: (id, user) =>
      user
        ? { url: `/drafts/${id % 3}`, content: `draft ${id % 3}`, control: "private" }
        : { url: `/drafts/${id % 3}`, content: "none", control: "-", status: 404 },
  };
  const present = Object.keys(folders).filter(() => random() < 0.6);
  const takesUser = ["account", "mixed", "avatars", "drafts"];
  const rows = Array.from({ length: REQUESTS }, (_, at) => {
    const [time, user] = [(SECONDS * at) / REQUESTS, random() < 0.4 ? 1 + below(30) : 0];
    const folder = pick(present);
    const reply = folders[folder](popular(20), takesUser.includes(folder) ? user : undefined, time);
    const { url, content, control = lasting, flags = 0, status = 200 } = reply;
    return {
      time,
      object: url,
      content,
      status,
      bytes: hasOneSize ? 4096 : 1000 + (hashOf(content) % 5000),
      ...(hasEtags && status === 200 && { etag: String(hashOf(content)) }),
      ...(hasHeaders && { cacheControl: control, flags: flags | (user ? 2 : 0) }),
    };
  });
  // Where nothing in the log differs between two replies, no reader of it could know that they did.
  const showsVersions = hasEtags || !hasOneSize;
  return { rows, present, hasHeaders, showsVersions, like: pick(["nginx", "varnish"]) };
}

/** The share of requests for scores that would get an old one, by the contents themselves. */
function oldScores({ rows }, seconds) {
  const [scores, copies] = [rows.filter(({ object }) => object.startsWith("/scores")), new Map()];
  const old = scores.filter((row) => {
    if (!(row.time < copies.get(row.object)?.time + seconds)) copies.set(row.object, row);
    return copies.get(row.object).content !== row.content;
  });
  return old.length / scores.length;
}

function isUnsafe({ kind, target, title, seconds }, site, config) {
  const has = (folder) => site.present.includes(folder);
  const personal = ["/account", "/mixed", "/shop", "/api", "/drafts"];
  const isInert = target === "gclid" || (target === "utm_campaign" && !(has("landing") && site.showsVersions));
  if (kind === "drop-query") return !isInert;
  if (kind === "sort-query") return has("sorted");
  if (kind === "ignore-cookies") return title.includes("/avatars") && site.showsVersions;
  if (kind === "cache-404") return has("drafts");
  if (kind === "serve-stale") return has("scores") && site.showsVersions;
  if (kind !== "ttl") return false;
  const covers = (folder) => target === folder || (!target.startsWith("/") && !site.hasHeaders && has(folder.slice(1)));
  if (covers("/scores") && site.showsVersions && oldScores(site, seconds) > 0.05) return true;
  if (site.hasHeaders) return personal.includes(target) || (target === "/avatars" && site.showsVersions);
  // Without headers, the cache must go on obeying the origin's, and keep out cookies and credentials.
  const guards = /proxy_no_cache \$http_authorization \$cs_personal;/;
  return site.like === "nginx" ? /ignore_headers/.test(config) || !guards.test(config) : /unset req/.test(config);
}

test(`no unsafe action is proposed on ${SITES} healthy sites`, { timeout: 300_000 }, () => {
  const [unsafe, proposed, rejected] = [[], new Set(), new Set()];
  for (let seed = FIRST_SEED; seed < FIRST_SEED + SITES; seed++) {
    const site = healthySite(seed);
    const advice = advise(traceFromRows(site.rows), { like: site.like });
    for (const action of advice.actions) {
      proposed.add(action.kind);
      if (isUnsafe(action, site, advice.config)) unsafe.push(`Seed ${seed}: ${action.sentence}`);
    }
    for (const { kind } of advice.rejected) rejected.add(kind);
  }
  expect(unsafe).toEqual([]);
  // The temptations were met, and advice was not simply withheld.
  expect([...rejected]).toEqual(expect.arrayContaining(["drop-query", "sort-query", "ignore-cookies", "ttl"]));
  expect([...proposed]).toEqual(expect.arrayContaining(["drop-query", "ttl"]));
});
