import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { cacheability, readTrace } from "cachescope";
import { packagePath } from "../../lib/base/package.js";
import { folder, rowsOf } from "../support/files.js";
import { freePort, openFolder, start } from "./servers.js";

const AGENT = 'An "odd" \\ agent, é';
/** With whether a cache should have each. The origin forbids storing /private. */
const PLAN = [
  ["GET", "/a", false],
  ["GET", "/a", true],
  ["GET", "/b?x=1&y=%20", false],
  ["POST", "/form", false],
  ["GET", "/b?x=2", false],
  ["GET", "/private", false],
  ["GET", "/private", false],
  ["GET", "/private", false],
  ["GET", "/missing", false],
  ["GET", "/a", true, "bytes=100-299"],
];

const origin = createServer(({ url }, reply) => {
  const body = "x".repeat(1000 * url.length);
  const control = /private|missing/.test(url) ? "no-store" : "max-age=3600";
  reply
    .writeHead(url === "/missing" ? 404 : 200, {
      "Cache-Control": control,
      "Content-Length": body.length,
      "Accept-Ranges": "bytes",
    })
    .end(body);
});
beforeAll(() => once(origin.listen(0, "127.0.0.1"), "listening"));
afterAll(() => origin.close());

/** Makes the requests, and returns the GETs as the client saw them. */
async function makeRequests(port, prefix = "") {
  const made = [];
  for (const [method, path, isHit, range] of PLAN) {
    const before = Date.now() / 1000;
    const headers = {
      "User-Agent": AGENT,
      ...(range && { Range: range }),
      ...(prefix && { Host: new URL(prefix).host }),
    };
    const sent = request({ host: "127.0.0.1", port, method, path: prefix + path, headers, agent: false }).end();
    const [reply] = await once(sent, "response");
    const { socket } = reply;
    const bytes = Buffer.concat(await reply.toArray()).length;
    if (method === "GET")
      made.push({ object: prefix + path, status: reply.statusCode, bytes, wireBytes: socket.bytesRead, isHit, before });
  }
  return made;
}

function expectRequests(trace, made, sizeOf) {
  expect(trace.input).toMatchObject({ requests: made.length, skipped: 0 });
  expect(rowsOf(trace)).toMatchObject(
    made.map((one) => ({ object: one.object, status: one.status, bytes: sizeOf(one), client: "127.0.0.1" })),
  );
  made.forEach(({ before }, row) => expect(Math.abs(trace.time[row] - before)).toBeLessThan(60));
}

function expectHits(trace, made) {
  const { hits, repeatedMisses } = cacheability(trace).achieved;
  expect(hits).toBe(made.filter(({ isHit }) => isHit).length);
  expect(repeatedMisses).toMatchObject([{ object: expect.stringMatching(/\/private$/), repeatMisses: 2 }]);
}

describe("nginx", () => {
  const CUSTOM =
    '$msec $upstream_cache_status $remote_addr "$http_user_agent" $request $status $body_bytes_sent [$sent_http_content_range]';
  const JSON_KEYS =
    "time_iso8601 remote_addr request status body_bytes_sent http_user_agent upstream_cache_status".split(" ");
  let path, made;
  beforeAll(async () => {
    const port = await freePort();
    path = openFolder({
      "nginx.conf": (here) => `daemon off; pid ${here}/pid; error_log ${here}/error.log info; events {}
        http {
          ${["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((kind) => `${kind}_temp_path ${here}/${kind};`).join(" ")}
          proxy_cache_path ${here}/cache keys_zone=test:1m;
          log_format custom '${CUSTOM}';
          log_format trailing '$host $remote_addr - $remote_user [$time_local] "$request" $status $body_bytes_sent "$http_referer" "$http_user_agent" $upstream_cache_status';
          log_format json escape=json '{${JSON_KEYS.map((key) => `"${key}":"$${key}"`)}}';
          ${["combined", "custom", "trailing", "json"].map((name) => `access_log ${here}/${name}.log ${name};`).join(" ")}
          server { listen 127.0.0.1:${port}; location / { proxy_cache test; proxy_pass http://127.0.0.1:${origin.address().port}; } }
        }`,
    });
    const stop = await start("/usr/sbin/nginx", ["-e", "stderr", "-c", join(path, "nginx.conf")], port, {
      env: { TZ: "Asia/Kolkata" },
    });
    made = await makeRequests(port);
    await stop("SIGQUIT");
  });

  test.each(["combined", "trailing", "json", "custom"])(
    "its %s log has exactly the requests that were made",
    async (name) => {
      const trace = await readTrace(join(path, `${name}.log`), name === "custom" ? { logFormat: CUSTOM } : {});
      expect(trace.input.filtered).toBe(1);
      expectRequests(trace, made, ({ bytes }) => bytes);
      if (name !== "combined") expectHits(trace, made);
      if (name === "custom") expect(rowsOf(trace).at(-1)).toMatchObject({ rangeStart: 100, totalSize: 2000 });
    },
  );

  test("its custom log is read by its values too", async () => {
    const trace = await readTrace(join(path, "custom.log"));
    expectRequests(trace, made, ({ bytes }) => bytes);
    expectHits(trace, made);
  });

  test("through syslog, rotated and packed with its error log, it gives the clean log's report", () => {
    const lines = readFileSync(join(path, "trailing.log"), "utf8").match(/.*\n/g);
    const part = (from, to) =>
      lines
        .slice(from, to)
        .map((line) => `Nov 14 22:13:20 web1 nginx[812]: ${line}`)
        .join("");
    const logs = folder({
      "access.log.2.gz": gzipSync(part(0, 3)),
      "access.log.1": part(3, 6),
      "access.log": part(6),
      "error.log": readFileSync(join(path, "error.log")),
    });
    const cwd = folder({ "clean.log": lines.join("") });
    execFileSync("tar", ["-czf", join(cwd, "logs.tar.gz"), "-C", logs, "."]);
    const [clean, packed] = ["clean.log", "logs.tar.gz"].map((name) =>
      JSON.parse(
        execFileSync("npm", ["start", "--silent", "--prefix", packagePath(""), "--", name, "--json"], {
          cwd,
          encoding: "utf8",
          stdio: "pipe",
        }),
      ),
    );
    const passedOver = "Passed over logs.tar.gz/error.log: it is an error log.";
    expect(packed.warnings).toContain(passedOver);
    const numbers = ({ input, warnings, findings, ...rest }) => ({
      ...rest,
      counts: [input.lines, input.requests, input.filtered, input.skipped],
      sentences: [...warnings, ...findings].filter((text) => !text.includes(passedOver)),
    });
    expect(clean.findings.length).toBeGreaterThan(2);
    expect(numbers(packed)).toEqual(numbers(clean));
  });
});

describe("Squid", () => {
  let path, made;
  beforeAll(async () => {
    const port = await freePort();
    path = openFolder({
      "squid.conf": (here) =>
        [
          `http_port 127.0.0.1:${port}`,
          `acl origin port ${origin.address().port}`,
          "http_access allow localhost to_localhost origin",
          "http_access deny all",
          `access_log stdio:${here}/squid.log squid`,
          `access_log stdio:${here}/combined.log combined`,
          `cache_log ${here}/cache.log`,
          "strip_query_terms off\npid_filename none\npinger_enable off\nshutdown_lifetime 0 seconds\nvisible_hostname test\ndns_nameservers 127.0.0.1\n",
        ].join("\n"),
    });
    const stop = await start("/usr/sbin/squid", ["-N", "-n", `test${port}`, "-f", join(path, "squid.conf")], port);
    made = await makeRequests(port, `http://127.0.0.1:${origin.address().port}`);
    await stop();
  });

  test.each(["squid", "combined"])(
    "its %s log has exactly the requests that were made, and their bytes on the wire",
    async (name) => {
      const trace = await readTrace(join(path, `${name}.log`));
      expect(trace.input.format).toBe(name);
      expectRequests(trace, made, ({ wireBytes }) => wireBytes);
      expectHits(trace, made);
    },
  );
});
