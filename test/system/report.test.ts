import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import axe from "axe-core";
import { afterAll, expect, test } from "vitest";
import { advise, dataset, formatBytes, formatPercent, traceFromRows, writeReport } from "../../lib/index.js";
import { cachescope, file, folder, rowsOf } from "../support/files.js";
import { launchBrowser } from "./browser.js";

const browser = await launchBrowser();
afterAll(() => browser.close());

const MARKUP = "<a href=x>$y$</a>";
const LONG_NAME = "x".repeat(150);
const site = dataset("site", { requests: 12_000 });
const trace = traceFromRows(rowsOf(site).map((row) => ({ ...row, client: MARKUP + LONG_NAME + row.client })));
const advice = advise(site);
const [siteReport, markupReport] = [join(folder(), "site.html"), join(folder(), "markup.html")];
await writeReport(site, { out: siteReport });
await writeReport(trace, { out: markupReport });

async function open(path, options = {}) {
  const page = await (await browser.newContext({ offline: true, ...options })).newPage();
  const problems = [];
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => problems.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || problems.push(request.url()));
  await page.goto(pathToFileURL(path).href);
  return { page, problems };
}

async function unfold(page) {
  await page.$$eval("details", (folds) => folds.forEach((fold) => (fold.open = true)));
  // Plots take their new widths in the frame after their folds open.
  await page.evaluate(async () => {
    for (let frame = 0; frame < 3; frame++) await new Promise(globalThis.requestAnimationFrame);
  });
}

/** The elements, and the texts of plots, that reach beyond the screen's edges or their plot's. */
function overflowing(page) {
  return page.$$eval("main :is(table, th, td, pre, .main-svg), .infolayer text, .xtick text, .ytick text", (all) =>
    all
      .filter((element) => {
        const { left, right, width } = element.getBoundingClientRect();
        const frame = (element.closest(".fitted") ?? element.closest("main")).getBoundingClientRect();
        return width > 0 && (left < frame.left - 1 || right > frame.right + 1);
      })
      .map((element) => `${element.tagName} ${element.textContent.slice(0, 60)}`),
  );
}

async function violations(page) {
  // The page's policy lets no script be added to it, but the browser's own tools may run one.
  await page.evaluate(axe.source);
  const results = await page.evaluate(() => globalThis.axe.run({ resultTypes: ["violations"] }));
  return results.violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}

test("the first screen has the ratios, the size, the lifetime and three actions, and the file is under 10 MB", async () => {
  const { page, problems } = await open(siteReport, { viewport: { width: 1280, height: 720 } });
  const { y, height } = await page.locator("#findings").boundingBox();
  expect(y + height).toBeLessThan(720);
  expect([await page.locator(".tiles div").count(), await page.locator("#findings li").count()]).toEqual([5, 3]);
  expect([statSync(siteReport).size < 10e6, problems]).toEqual([true, []]);
});

test("tables sort, the sliders follow the curves, the configuration is copied, and plots answer the mouse", async () => {
  const { page, problems } = await open(siteReport, { permissions: ["clipboard-read", "clipboard-write"] });
  const table = page.locator("#breakdown table").first();
  const names = () => table.locator("td:first-child").allTextContents();
  const byBytes = advice.groups.folder.toSorted((a, b) => b.bytes - a.bytes).map(({ name }) => name);
  await table.getByRole("button", { name: "Bytes" }).click();
  expect(await names()).toEqual(byBytes);
  await page.keyboard.press("Enter");
  expect([await names(), await table.locator("[aria-sort=ascending]").textContent()]).toEqual([
    byBytes.toReversed(),
    "Bytes",
  ]);

  await page.getByText("Top URLs").click();
  const shownUrls = () => page.locator("#breakdown details:last-child tbody tr:visible").count();
  expect(await shownUrls()).toBe(10);
  await page.getByRole("button", { name: "Show all 50" }).click();
  expect(await shownUrls()).toBe(50);

  const [size, ttl] = await page.locator(".slider").all();
  const said = async (slider) => (await slider.locator(".value, .outcome").allTextContents()).join(" ");
  expect(await said(size)).toContain(
    `${formatBytes(advice.recommended.size)} (recommended) The cache answers ${formatPercent(advice.reachable.hitRatio)}`,
  );
  await size.locator("input").press("Home");
  const [smallest] = advice.curves.size;
  expect(await said(size)).toContain(
    `${formatBytes(smallest.size)} The cache answers ${formatPercent(smallest.hitRatio)}`,
  );
  expect(await size.locator(".plot").evaluate(({ layout }) => layout.shapes[0].x0)).toBe(smallest.size);
  await ttl.locator("input").press("Home");
  expect(await said(ttl)).toContain(`1 second The cache answers ${formatPercent(advice.curves.ttl[0].hitRatio)}`);

  await page.locator("#actions").getByRole("button", { name: "Copy" }).first().click();
  await page.getByRole("button", { name: "Copied" }).waitFor();
  expect(await page.evaluate(() => globalThis.navigator.clipboard.readText())).toBe(advice.configParts[0].text);

  await page.locator("[data-plot=ratios] .nsewdrag").first().hover({ force: true });
  await page.locator(".hovertext").first().waitFor();
  expect((await page.locator(".hovertext").allTextContents()).join()).toMatch(/Cacheability.*\d%/);
  expect(problems).toEqual([]);
});

test.each([
  [390, "dark"],
  [1280, "light"],
])("unfolded at %i px and in %s mode, all is drawn, fits and passes axe-core", async (width, colorScheme) => {
  const { page, problems } = await open(markupReport, { viewport: { width, height: 800 }, colorScheme });
  await unfold(page);
  const drawn = await page.$$eval(".plot", (plots) => plots.map((plot) => plot.querySelector(".trace") !== null));
  expect([drawn.length > 5, drawn.includes(false)]).toEqual([true, false]);
  expect(await overflowing(page)).toEqual([]);
  expect(await page.evaluate(() => globalThis.document.documentElement.scrollWidth)).toBe(width);

  const isLight = (selector, property) =>
    page.$eval(selector, (element, key) => globalThis.getComputedStyle(element)[key].match(/\d+/)[0] > 128, property);
  const isDark = colorScheme === "dark";
  expect([await isLight("body", "backgroundColor"), await isLight(".xtick text", "fill")]).toEqual([!isDark, isDark]);

  expect(await page.locator("#placement").textContent()).toContain(MARKUP);
  expect([await page.locator("section a[href=x]").count(), problems]).toEqual([0, []]);
  expect(await violations(page)).toEqual([]);
});

test("on paper it is light, with its folds open and its plots within the page", async () => {
  const { page } = await open(siteReport, { viewport: { width: 700, height: 1000 }, colorScheme: "dark" });
  await page.emulateMedia({ media: "print" });
  await page.evaluate(() => globalThis.dispatchEvent(new globalThis.Event("beforeprint")));
  expect(await page.$eval("body", (body) => globalThis.getComputedStyle(body).backgroundColor)).toBe(
    "rgb(255, 255, 255)",
  );
  expect(await page.locator("section > details:not([open]), nav:visible, input:visible").count()).toBe(0);
  expect(await overflowing(page)).toEqual([]);
});

test("the report of 35 requests is short, opens with its warnings, and passes axe-core", async () => {
  const line = (i) => `1.2.3.${i % 3} - - [03/Mar/2024:10:00:${10 + i} +0000] "GET /${i % 9}.png HTTP/1.1" 200 900\n`;
  const out = join(folder(), "report.html");
  const log = file(Array.from({ length: 35 }, (_, i) => line(i)).join(""));
  expect(cachescope(["report", log, "--out", out]).stdout).toMatch(/^35 requests.*\n\n- With only 35 requests/);
  const { page } = await open(out, { viewport: { width: 1280, height: 720 } });
  expect(await page.evaluate(() => globalThis.document.documentElement.scrollHeight)).toBeLessThan(3000);
  expect(await violations(page)).toEqual([]);
});

test.each([
  [["a.log", "--dataset", "site"], /--dataset takes the place of files/],
  [["a.log", "--like", "squid"], /--like must be/],
])("report %j is refused before anything is read", (args, message) => {
  const { status, stderr } = cachescope(["report", ...args], { cwd: folder() });
  expect([status === 0, stderr]).toEqual([false, expect.stringMatching(message)]);
});
