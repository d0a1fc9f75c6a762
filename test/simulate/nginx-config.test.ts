import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { traceFromRows } from "../../lib/index.js";
import { readNginxConfig } from "../../lib/settings/nginx-config.js";
import { parseConfig } from "../../lib/simulate/servers/nginx-config/syntax.js";
import { serverSettings } from "../../lib/simulate/servers/options.js";
import { Router } from "../../lib/simulate/servers/requests/routes.js";
import { cachescope, file, folder } from "../support/files.js";

const ZONE = "proxy_cache_path /c keys_zone=z:1m;";
const settingsOf = (http) => serverSettings({ config: `http { ${ZONE} proxy_cache z;\n${http} }` });
const rulesAt = (settings, path, host = "") =>
  new Router(settings, traceFromRows([])).routeOf(host, { authority: "", path, query: [] }).rules;

test("words are split as nginx splits them", () => {
  const text = `a "b; c" 'd\\'"' e#f \${g}h ~\\.x$ ; # no; }\n if ($i = "j") { k}l; } m_by_lua_block { s = "}" -- it's {\n t = {} } n;`;
  const plain = (directives) =>
    directives.map(({ name, words, block }) => [name, ...words, ...(block ? [plain(block)] : [])]);
  expect(plain(parseConfig({ name: "f", text }, () => [], []))).toEqual([
    ["a", "b; c", `d'"`, "e#f", "${g}h", "~\\.x$"],
    ["if", "($i", "=", "j", ")", [["k}l"]]],
    ["m_by_lua_block", []],
    ["n"],
  ]);
});

test("locations are chosen as in the example of nginx's manual, and when nested", () => {
  const heads = ["= /", "/", "/documents/", "^~ /images/", "~* \\.(gif|jpg|jpeg)$"];
  const location = (head, uses, inner = "") =>
    `location ${head} { proxy_pass http://o; proxy_cache_min_uses ${uses}; ${inner} }`;
  const settings = settingsOf(
    `server { ${heads.map((head, at) => location(head, at + 1)).join("")} ${location("/n/", 6, location("~gif$", 7))} }`,
  );
  const paths = [
    "/",
    "/index.html",
    "/documents/document.html",
    "/images/1.gif",
    "/documents/1.JPG",
    "/n/a",
    "/n/a.gif",
    "/n/a.jpg",
    "/x/..//%69mages/",
  ];
  expect(paths.map((path) => rulesAt(settings, path).minUses)).toEqual([1, 2, 3, 4, 5, 6, 7, 5, 4]);
});

test("servers are chosen by name, and one that caches is preferred to its redirecting twin", () => {
  const server = (names, uses, more = "") =>
    `server { server_name ${names}; ${more} location / { proxy_pass http://o; proxy_cache_min_uses ${uses}; } }`;
  const settings = settingsOf(
    `server { server_name a.org; return 301 /; } ${server("a.org", 1)} ${server("*.a.org", 2)} ${server("www.*", 3)} ${server("~^v\\d", 4)} ${server("_", 5, "listen 80 default_server;")}`,
  );
  expect(
    ["A.org:443", "www.a.org", "www.b.org", "v1.b.org", "other"].map((host) => rulesAt(settings, "/", host).minUses),
  ).toEqual([1, 2, 3, 4, 5]);
});

test("a block's directives replace inherited ones wherever they stand, and only a proxied location caches", () => {
  const settings = settingsOf(`server {
      location /a { proxy_pass http://o; proxy_cache_valid 404 1m; proxy_cache_valid any 1h30m; }
      location /b { proxy_pass http://o; }
      location /c { root /www; }
      location /d { proxy_pass http://o; proxy_cache off; }
    } proxy_cache_valid 5s;`);
  const [a, b, c, d] = ["/a", "/b", "/c", "/d"].map((path) => rulesAt(settings, path));
  expect([a.valid, b.valid]).toEqual([
    [
      { status: 404, seconds: 60 },
      { status: "any", seconds: 5400 },
    ],
    [200, 301, 302].map((status) => ({ status, seconds: 5 })),
  ]);
  expect([a, c, d].map(({ zone }) => zone)).toEqual(["z", null, null]);
});

test("an excerpt needs no proxy_pass", () => {
  expect(rulesAt(settingsOf("server { location /a { proxy_cache_min_uses 2; } }"), "/a")).toMatchObject({
    zone: "z",
    minUses: 2,
  });
});

test("whatever is not modelled is named, with its line", () => {
  const directives = [
    "proxy_cache_convert_head off",
    "proxy_cache_purge $x",
    "slice 1m",
    "proxy_cache_bypass $http_pragma",
    "proxy_cache_key $mine",
    "proxy_cache_path /d keys_zone=y:1m min_free=1g",
  ];
  const { warnings } = settingsOf(
    `server { location / { proxy_pass http://o; open_file_cache off;\n${directives.join(";\n")}; } }`,
  );
  expect(warnings).toEqual(
    directives.map((text, at) => expect.stringContaining(`line ${at + 3}: ${text.split(" ")[0]} `)),
  );
});

describe("files", () => {
  const SITE = "server {\n  location / { proxy_pass http://o; proxy_cache z; proxy_cache_valid 1m; }\n}\n";
  const MAIN = `http {\n  include mime.types;\n  proxy_cache_path /c levels=1:2 keys_zone=z:2m max_size=1G inactive=1d manager_files=7;
    log_format unused '$status';\n log_format mine '$status|$msec|' "$request_uri|$body_bytes_sent";\n  access_log /l mine;\n  include /etc/nginx/sites/*.conf;\n}\n`;
  const main = join(folder({ "nginx.conf": MAIN, "sites/a.conf": SITE }), "nginx.conf");

  test("includes, nginx -T and Windows' ways of saving give the same settings", () => {
    const settings = readNginxConfig(main);
    expect(settings).toMatchObject({
      zones: [{ name: "z", size: 2 ** 30, keysZone: 2 ** 21, inactive: 86400, managerFiles: 7 }],
      warnings: [],
    });
    const dump = `nginx: syntax is ok\n# configuration file /etc/nginx/nginx.conf:\n${MAIN}\n# configuration file /etc/nginx/sites/a.conf:\n${SITE}`;
    for (const saved of [dump, `\uFEFF${dump.replaceAll("\n", "\r\n")}`, Buffer.from(`\uFEFF${dump}`, "utf16le")])
      expect(readNginxConfig(file(saved))).toEqual(settings);
  });

  test("the command takes the log's format and the size from the configuration", () => {
    const log = file([0, 1, 99].map((time) => `200|${1700000000 + time}.000|/a|5\n`).join(""));
    const { results } = JSON.parse(cachescope(["simulate", log, "--config", main, "--json"]).stdout);
    expect(results).toMatchObject([{ policy: "nginx", capacity: 2 ** 30, requests: 3, hits: 1 }]);
  });

  test.each([
    ["http {\n server {\n", /line 2: the block "server" is never closed/],
    ['a "b;\n', /line 1: a quote is never closed/],
    ["\nlocation / { proxy_cache z }", /line 2: "proxy_cache" does not end in ";"/],
    ["\n\nproxy_cache_valid 200 soon;", /line 3: proxy_cache_valid: it must be a time/],
    ["proxy_cache z;", /no proxy_cache_path for the zone "z"/],
    ["include gone.conf;", /caches nothing.*"gone.conf" was not found/],
    ["include log;", /round in a circle/],
    ["location ~ a++ { }", /line 1: location: The regular expression/],
  ])("%j is refused", (text, message) => expect(() => readNginxConfig(file(text))).toThrow(message));
});
