import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, expect, test } from "vitest";
import { datasetPath } from "cachescope";
import { cachescope, folder } from "../support/files.js";
import { launchBrowser } from "./browser.js";

const browser = await launchBrowser();
afterAll(() => browser.close());
const MARKUP = "<img src=x onerror=alert(1)><b>";
const MARCH = Date.UTC(2024, 2, 1) / 1000;

// In every hour of day d, /a is asked for d + 1 times. 3 March is missing, and so is 2 March from 06:00 to 10:00.
const lines = [0, 1, 3, 4].flatMap((day) =>
  Array.from({ length: 24 }, (_, hour) =>
    day === 1 && hour >= 6 && hour < 10
      ? ""
      : `${MARCH + 86400 * day + 3600 * hour},/${MARKUP},100,${MARKUP}${hour % 2},MISS ${MARKUP}\n`.repeat(day + 1),
  ),
);
const LOGS = folder({ [`${MARKUP}.csv`]: `time,url,bytes,content_type,x_cache\n${lines.join("")}` });

async function open(args, width = 1100) {
  const out = join(folder(), "report.html");
  expect(cachescope(["report", ...args, "--out", out]).status).toBe(0);
  const page = await (
    await browser.newContext({ offline: true, viewport: { width, height: 800 }, locale: "en-US" })
  ).newPage();
  const problems = [];
  for (const event of ["pageerror", "console", "dialog"])
    page.on(event, (problem) => problems.push(`${event}: ${problem.text?.() ?? problem}`));
  page.on(
    "request",
    (request) => (request.url().startsWith("file:") && request.isNavigationRequest()) || problems.push(request.url()),
  );
  await page.goto(pathToFileURL(out).href);
  const plot = (name) =>
    page.locator(`[data-plot=${name}]`).evaluate(({ data, layout }) => ({
      y: data.map(({ y }) => y),
      gaps: layout.shapes?.map(({ x0, x1 }) => `${x0} ${x1}`),
    }));
  return { page, problems, plot, out, summary: () => page.getByRole("status").textContent() };
}

test("the keyboard alone chooses granularity and dates, and the numbers and gaps follow", async () => {
  const { page, problems, plot, summary } = await open([LOGS]);
  const press = async (...keys) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  const tabTo = async (id, key = "Tab") => {
    for (let tries = 0; tries < 60 && (await page.evaluate(() => globalThis.document.activeElement.id)) !== id; tries++)
      await press(key);
  };
  expect(await summary()).toMatch(
    /^From 2024-03-01 to 2024-03-05: 280 requests.*every day, cacheability is 98.6%.*2 gaps, shaded, of 28 hours/,
  );
  expect((await plot("ratios")).y[0]).toEqual(
    [23 / 24, 39 / 40, null, 95 / 96, 119 / 120].map((share) => share && expect.closeTo(share, 5)),
  );
  expect((await plot("size")).gaps).toEqual(["2024-03-03 00:00 2024-03-04 00:00", "2024-03-02 06:00 2024-03-02 10:00"]);

  await tabTo("dashboard-daily");
  await press("ArrowLeft");
  expect(await summary()).toMatch(/every hour, cacheability is 67.1%/);
  await tabTo("dashboard-next");
  await press("Enter", "Space");
  expect(await summary()).toMatch(
    /^On 2024-03-02: 40 requests.*cacheability is 50.0%, byte savings 50.0% and traffic reduction 100.0%.*1 gap, shaded, of 4 hours/,
  );
  expect([(await plot("size")).y[0].filter(Boolean).length, (await plot("popularity")).y]).toEqual([20, [[40]]]);
  await press("Enter");
  expect(await summary()).toBe("On 2024-03-03 there are no requests.");
  await press("Shift+Tab", "Enter", "Enter", "Enter");
  expect(await summary()).toMatch(/^On 2024-03-01/);
  await tabTo("dashboard-from", "Shift+Tab");
  await tabTo("dashboard-to");
  await page.keyboard.type("0304");
  expect(await summary()).toMatch(/^From 2024-03-01 to 2024-03-04: 160 requests/);
  expect(problems).toEqual([]);
});

test("on a phone's width it fits, and markup in a URL, a file's name and a header stays text", async () => {
  const { page, problems, summary } = await open([LOGS], 360);
  await page.getByRole("button", { name: "Previous day" }).click();
  expect(await summary()).toMatch(/^On 2024-03-05/);
  expect(await page.evaluate(() => globalThis.document.documentElement.scrollWidth)).toBe(360);
  expect((await page.locator("[data-plot=ratios] .main-svg").first().boundingBox()).width).toBeLessThan(360);
  for (const place of ["h1", "#achieved table", "#breakdown table", "#input table", "figcaption"])
    expect((await page.locator(place).allTextContents()).join(), place).toContain("<img src=x");
  expect([await page.locator("main img, main b").count(), problems]).toEqual([0, []]);
});

test("the hits of the cache that wrote the log are drawn with the requests", async () => {
  const rows = [0, 1, 2, 3].map(
    (hour) => `${MARCH + 3600 * hour},/a,1,MISS\n${`${MARCH + 3600 * hour + 1},/a,1,HIT\n`.repeat(hour)}`,
  );
  const { plot } = await open([folder({ "a.csv": `time,url,bytes,x_cache\n${rows.join("")}` })]);
  expect((await plot("requests")).y).toEqual([
    [1, 2, 3, 4],
    [0, 1, 2, 3],
  ]);
});

test("a capture's report has the encrypted share", async () => {
  const { plot } = await open([datasetPath("loopback.pcap.gz")]);
  expect((await plot("encrypted")).y).toEqual([[expect.closeTo(0.025, 2)], [expect.closeTo(3 / 37, 5)]]);
});

test("a report kept current with --state has the same dashboard", async () => {
  const [full, current] = [await open([LOGS]), await open([LOGS, "--state", folder()])];
  expect([await current.summary(), await current.plot("ratios"), current.problems]).toEqual([
    await full.summary(),
    await full.plot("ratios"),
    [],
  ]);
});

test("twenty years of hours, in two thousand files with faults, stay under 10 MB", async () => {
  const long = "<&>".repeat(60);
  const log = (file) =>
    Array.from({ length: 44 }, (_, i) =>
      [0, 1, 2]
        .map((n) => `${1e9 + 7200 * (44 * file + i)},/${long}${(i * n) % 7},${1e11 + 7919 * i * file}\n`)
        .join(""),
    ).join("");
  const logs = folder(
    Object.fromEntries(
      Array.from({ length: 2000 }, (_, file) => [`${long}${file}`, `time,url,bytes\n${log(file)}${long}\n`]),
    ),
  );
  const { out, summary, problems } = await open([logs]);
  expect([await summary(), problems]).toEqual([expect.stringMatching(/requests/), []]);
  expect(statSync(out).size).toBeLessThan(10e6);
});
