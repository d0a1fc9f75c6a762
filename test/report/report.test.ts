import { readFileSync } from "node:fs";
import { join } from "node:path";
import { JSDOM } from "jsdom";
import { expect, test } from "vitest";
import { advise, dataset, formatPercent, readTrace, traceFromRows, writeReport } from "../../lib/index.js";
import { file, folder } from "../support/files.js";

async function report(trace, options = {}) {
  const result = await writeReport(trace, { out: join(folder(), "report.html"), ...options });
  // The plotting library is most of the file, and would take most of the time to parse.
  const html = readFileSync(result.out, "utf8").replace(/<script>.*?<\/script>/gs, "<script></script>");
  const { document } = new JSDOM(html).window;
  return { ...result, document, text: document.querySelector("main").textContent };
}

const texts = (document, selector) => [...document.querySelectorAll(selector)].map((node) => node.textContent);
const cells = (row) => [...row.cells].map((cell) => cell.textContent);

test("without a server's fields, the findings give the ideal cache's numbers, which can be checked by hand", async () => {
  // Each of three days has /a three times (100, 100 and 0 bytes) and a new object of 800 bytes.
  const day = (start) =>
    [100, 100, 0, 800].map((bytes, i) => ({ time: start + 3600 * i, object: i < 3 ? "/a" : `/${start}`, bytes }));
  const { findings, document } = await report(traceFromRows([0, 86400, 172800].flatMap(day)));
  expect(findings.slice(0, 6)).toEqual([
    expect.stringMatching(/^With only 12 requests/),
    expect.stringMatching(/25.0% of requests moved no bytes.*cacheability is 33.3%, against 50.0%/),
    expect.stringMatching(/^The ceiling .* answers 66.7% of requests and saves 16.7% of bytes/),
    // Only /a is asked for again, and a cache too small for 800 bytes keeps it.
    expect.stringMatching(/^The recommended size is [1-7]\d\d B: .* answers 66.7% of requests/),
    expect.stringMatching(/needs the status or headers of replies, or --like nginx/),
    expect.stringMatching(
      /emptied every day, would answer 50.0% of requests and save 10.0% of bytes \(300 B of 3.00 kB\).*reduction is 20.0%.*never emptied, it would answer 66.7%/,
    ),
  ]);
  expect(texts(document, ".ratios dt")).toEqual(["Ceiling"]);
});

// A hundred pages are each asked for at 0, 1 and 100 seconds, and kept for 10. Fifty of them are in /a.
const EXPIRING = [0, 1, 100].flatMap((delay) =>
  Array.from({ length: 100 }, (_, page) => ({
    time: 1.7e9 + 20 * page + delay,
    object: `/${page % 2 ? "a" : "b"}/${page}.html`,
    bytes: 1000,
    status: 200,
    cacheControl: "max-age=10",
    cacheStatus: { 0: "MISS", 1: "HIT", 100: "EXPIRED" }[delay],
  })),
);

test("the waterfall falls from all requests to the ceiling, and by cause to the log's own hit ratio", async () => {
  const { document } = await report(traceFromRows(EXPIRING));
  const steps = [...document.querySelectorAll(".step")].map((step) => {
    const { left, width } = step.querySelector(".track span").style;
    return [...texts(step, ".label, .amount"), ...[left, width].map((share) => Math.round(parseFloat(share)))];
  });
  expect(steps).toEqual([
    ["All requests", "100.0%", 0, 100],
    ["First request", "−33.3%", 67, 33],
    ["Ceiling", "66.7%", 0, 67],
    ["Expired", "−33.3%", 33, 33],
    ["Your cache now", "33.3%", 0, 33],
  ]);
  expect(cells(document.querySelector("#breakdown tbody tr")).slice(1, 4)).toEqual(["150", "150 kB", "33.3%"]);
});

test("the first screen and the findings give the advice for the cache and prices described, in one order", async () => {
  const trace = dataset("site", { requests: 900, days: 0.05 });
  const options = { like: "nginx", size: "1GB", pricePerGb: 0.08 };
  const advice = advise(trace, options);
  const { findings, warnings, document, scope } = await report(trace, options);
  const best = advice.actions.slice(0, 3);
  expect([best.length, warnings.length].map(Boolean)).toEqual([true, true]);
  expect(findings.slice(0, warnings.length + 2 + best.length)).toEqual([
    ...warnings,
    advice.summary,
    advice.recommended.sentence,
    ...best.map(({ sentence }) => sentence),
  ]);
  expect(document.querySelector(".doubts + #findings")).not.toBeNull();
  expect(texts(document, ".ratios strong")).toEqual(
    [advice.today, advice.reachable, advice.ceiling].map(({ hitRatio }) => formatPercent(hitRatio)),
  );
  expect(texts(document, "#findings .actions strong")).toEqual(best.map(({ title }) => title));
  expect(texts(document, "#findings .gain")[0]).toMatch(/points.* a month/);
  expect(texts(document, "#actions pre")).toEqual(advice.configParts.map(({ text }) => text));

  expect([document.title, scope]).toEqual(["Cache report for synthetic data", expect.stringMatching(/synthetic req/)]);
  expect(document.querySelectorAll('[src], link, a:not([href^="#"])')).toHaveLength(0);
});

test("a log that is mostly filtered says so first, and its few requests get no size, lifetime or law", async () => {
  const line = (method, i) => `1.2.3.4 - - [03/Mar/2024:10:00:${10 + i} +0000] "${method} /${i % 3} HTTP/1.1" 200 9\n`;
  const lines = Array.from({ length: 40 }, (_, i) => line(i < 10 ? "GET" : "POST", i));
  const { findings, document, text } = await report(await readTrace(file(lines.join(""))));
  expect(findings.slice(0, 3)).toEqual([
    expect.stringMatching(/other methods carried 75.0% of the log's bytes/),
    expect.stringMatching(/^75.0% of the log's requests were filtered out/),
    expect.stringMatching(/^With only 10 requests/),
  ]);
  expect(text).not.toMatch(/Recommended|could get|Zipf/);
  expect(texts(document, "#lacks li").join()).toMatch(/Advice needs at least.*at least 6 hours.*A law of popularity/);
});

test("the page names logs and configurations without their folders", async () => {
  const place = folder({
    "a.csv": "time,url,bytes,status\n1700000000,/a,1,200\n1700000001,/a,1,200\n1700000002,/a,1,200\nbroken\n",
    "nginx.conf":
      "proxy_cache_path /c keys_zone=z:1m; server { location / { proxy_pass http://o; proxy_cache z; proxy_cache_purge on; } }",
  });
  const { out, text, warnings } = await report(await readTrace(join(place, "a.csv")), {
    config: join(place, "nginx.conf"),
  });
  expect(warnings.filter((warning) => warning.includes(place))).toHaveLength(2);
  expect(text).toMatch(/a\.csv, line 5[^]*nginx\.conf, line 1/);
  expect(readFileSync(out, "utf8").includes(place)).toBe(false);
});

test("whoever describes a cache is told if the log cannot support advice", async () => {
  await expect(report(traceFromRows([{ object: "/a", bytes: 1 }]), { like: "nginx" })).rejects.toThrow(/needs a time/);
});

test("markup in a URL, a skipped line or a file's name stays text", async () => {
  const markup = "</script><img src=x onerror=alert(1)>";
  const rows = [0, 1, 2].map((i) => `${1700000000 + 86400 * (i >> 1) * 3}\t${markup}\t5\t${markup}${i}\n`);
  const { document, text } = await report(
    await readTrace(file(`time\turl\tbytes\tclient\n${rows.join("")}${markup}\n`, "<img src=y>.tsv")),
  );
  expect(document.querySelectorAll("img")).toHaveLength(0);
  expect(document.querySelectorAll("script")).toHaveLength(3);
  expect(text).toContain(markup);
  expect(text).toMatch(/line 5: fewer fields/);
});

test.each([
  ["one request", [{ time: 0, object: "a", bytes: 1 }], /at least 6 hours/],
  [
    "no times",
    [
      { object: "a", bytes: 1 },
      { object: "a", bytes: 1 },
    ],
    /needs the time of each request/,
  ],
  ["no sizes", [0, 1e5, 3e5].map((time) => ({ time, object: "a" })), /gives no sizes/],
  [
    "only empty replies",
    [0, 1e5, 3e5].map((time) => ({ time, object: "a", bytes: 0 })),
    /savings in bytes are unknown/,
  ],
  ["no repeats", [0, 1e5, 3e5].map((time) => ({ time, object: time, bytes: 1 })), /no cutoff/],
  ["only hits", [0, 1].map((time) => ({ time, object: "/a", bytes: 1, cacheStatus: "HIT" })), /No request misses/],
  [
    "only errors",
    [0, 1].map((time) => ({ time, object: "/a", bytes: 0, status: 500 })),
    /Every request ended in an error/,
  ],
  [
    "a wild time",
    [0, 1.7e9].map((time) => ({ time, object: "a", bytes: 1 })),
    /Before you trust.*The requests run from 1970/s,
  ],
])("a trace with %s gets a report that says what is missing", async (_, rows, message) => {
  const { text } = await report(traceFromRows(rows));
  expect(text).toMatch(message);
  expect(text).not.toMatch(/NaN|undefined|null|Infinity|(of|is) 0 B/);
});
