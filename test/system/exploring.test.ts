import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { folder } from "../support/files.js";
import { launchBrowser } from "./browser.js";
import { freePort, start } from "./servers.js";

const BROWSER = "Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0";
const CRAWLER = "Mozilla/5.0 (compatible; Googlebot/2.1; +http://www.google.com/bot.html)";
/** How often, client, URL, status and agent. The client called 8 comes first, so its id is 0. */
const REQUESTS = [
  [2, "8", "/index.html", 200, BROWSER],
  [3, "192.0.2.1", "/img/logo.gif", 200, BROWSER],
  [5, "192.0.2.2", "/img/photo.jpg?v=2", 200, BROWSER],
  [7, "192.0.2.3", "/missing.html", 404, CRAWLER],
];
const LOG = REQUESTS.flatMap(([times, ...request]) => Array(times).fill(request))
  .map(([client, url, status, agent], hour) => {
    const time = `01/Mar/2024:${String(hour).padStart(2, "0")}:00:00 +0000`;
    return `${client} - - [${time}] "GET ${url} HTTP/1.1" ${status} 1000 "-" "${agent}"\n`;
  })
  .join("");

/** Each task, and the text that must stand under its cell. */
const TASKS = [
  [
    'import * as cs from "cachescope";\nconst trace = await cs.readTrace("access.log");\nawait cs.show(trace);',
    /17 4 4 17.0 kB.*\/index.html.*Its labels are.*bot/,
  ],
  [
    'const images = cs.filterTrace(trace, { where: { extension: ["gif", "jpg"] } });\nimages',
    /Filtered Skipped 8 2 2 8.00 kB/,
  ],
  ["cs.objects(images)", /\/img\/photo.jpg\?v=2 5 62.5%.*\/img\/logo.gif 3 37.5%/],
  [
    'Array.from(cs.requestCounts(images), (n, id) => `${images.names.object.get(id)} ${n}`).join(" ")',
    /^\/img\/logo.gif 3 \/img\/photo.jpg\?v=2 5$/,
  ],
  ["cs.objects(cs.filterTrace(trace, { where: { client: 8 } })).rows[0].object.toUpperCase()", /^\/INDEX.HTML$/],
  ["cs.filterTrace(trace, { where: { bot: false } }).length", /^10$/],
  ['cs.totals(trace, { by: "path" })', /\/missing.html 7 .*\/img\/photo.jpg 5 /],
  [
    'cs.totals(trace, { by: "status" }).rows.map(({ status, requests }) => status.toFixed() + ":" + requests).join()',
    /^200:10,404:7$/,
  ],
  ['cs.filterTrace(trace, { where: { folder: "/imgs" } })', /No request's folder is "\/imgs". The nearest are "\/img"/],
  ['await cs.sql(trace, "SELECT count(*) AS crawled FROM requests WHERE bot AND status = $1", [404])', /^crawled 7$/],
  ["await cs.show(cs.totals(trace, { by: (request) => request.extension.toUpperCase() }));", /HTML 9 /],
  ['cs.cacheability(trace, { window: "soon" })', /`window` must be a duration/],
];

/** What is typed, and names that Tab must then offer. */
const COMPLETIONS = [
  ["cs.filterTrace(trace, { where: { c", ["client", "contentType"]],
  ["cs.filterTrace(trace, { where: (request) => request.h", ["host", "hour"]],
  ['cs.totals(trace, { by: "c', ["client", "contentType"]],
];

/** A folder with the package installed from its tarball, as a user has it. */
function installedStudy() {
  // npm passes its own settings, such as this project's folder, to whatever it runs.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix|command)/.test(name),
    ),
  );
  const [packed, cwd] = [folder(), folder({ "package.json": "{}", "access.log": LOG })];
  // Packing the checkout itself would rebuild it under the other tests, so a copy without scripts is packed.
  const manifest = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  const copy = folder({ "package.json": JSON.stringify({ ...manifest, scripts: {} }) });
  for (const name of manifest.files) cpSync(packagePath(name), join(copy, name), { recursive: true });
  execFileSync("npm", ["pack", "--pack-destination", packed], { cwd: copy, env, stdio: "pipe" });
  const tarball = join(packed, readdirSync(packed)[0]);
  execFileSync("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", tarball], { cwd, env, stdio: "pipe" });
  return cwd;
}

/** Starts the installed command's JupyterLab on `cwd`, and gives its token. */
async function startLab(cwd, port) {
  const home = folder();
  const env = {
    ...process.env,
    CACHESCOPE_HOME: home,
    JUPYTER_DATA_DIR: join(home, "data"),
    JUPYTER_CONFIG_DIR: join(home, "config"),
  };
  const flags = ["--no-browser", "--no-install", "--port", `${port}`];
  const stop = await start(join(cwd, "node_modules/.bin/cachescope"), ["lab", ".", ...flags], port, { cwd, env });
  onTestFinished(() => stop());
  const runtime = join(home, "data/runtime");
  const serverFile = () => readdirSync(runtime).find((name) => /^jpserver.*json$/.test(name));
  return vi.waitFor(() => JSON.parse(readFileSync(join(runtime, serverFile()), "utf8")).token, 30_000);
}

test("from an installed tarball, a user filters, groups, looks and asks in JupyterLab, and Tab offers the labels", async () => {
  const [cwd, port] = [installedStudy(), await freePort()];
  const token = await startLab(cwd, port);
  const { metadata } = JSON.parse(readFileSync(packagePath("notebooks/11-exploring.ipynb"), "utf8"));
  const sources = [...COMPLETIONS.map(() => ""), ...TASKS.map(([source]) => source)];
  const cells = sources.map((source) => ({
    cell_type: "code",
    metadata: {},
    outputs: [],
    execution_count: null,
    source,
  }));
  writeFileSync(join(cwd, "mine.ipynb"), JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata, cells }));

  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 4200 } });
  page.setDefaultTimeout(90_000);
  await page.goto(`http://127.0.0.1:${port}/lab/tree/mine.ipynb?token=${token}`);
  await page.getByText("TypeScript (cachescope) | Idle").waitFor();
  const cell = (index) => page.locator(".jp-Notebook .jp-Cell").nth(index);

  for (const [index, [source, expected]] of TASKS.entries()) {
    const own = cell(COMPLETIONS.length + index);
    await own.locator(".cm-content").click();
    await page.keyboard.press("Control+Enter");
    await own
      .locator(".jp-InputPrompt")
      .getByText(`[${index + 1}]`)
      .waitFor();
    const output = async () =>
      (await own.locator(".jp-OutputArea-output").allInnerTexts()).join(" ").replace(/\s+/g, " ").trim();
    await expect.poll(output, { timeout: 20_000, message: source }).toMatch(expected);
  }
  expect(await page.locator("img.plot-img, .jp-RenderedImage img, .js-plotly-plot").count()).toBe(1);

  for (const [index, [typed, names]] of COMPLETIONS.entries()) {
    await cell(index).locator(".cm-content").click();
    await page.keyboard.type(typed);
    await page.keyboard.press("Tab");
    const offered = () => page.locator(".jp-Completer-item:visible .jp-Completer-match").allTextContents();
    await expect.poll(offered, { timeout: 30_000, message: typed }).toEqual(expect.arrayContaining(names));
    if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
    await page.keyboard.press("Escape");
  }
}, 900_000);
