import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { COMMAND, folder } from "../support/files.js";
import { launchBrowser } from "./browser.js";
import { freePort, start } from "./servers.js";

const CELLS = [
  'import * as cs from "cachescope";\nconst trace = cs.dataset("access-2014", { days: 5 });\nconst days = cs.cacheability(trace);',
  "await cs.show(cs.figures.cacheability(days), cs.tables.cacheability(days));",
  'cs.simulate(trace, { policy: ["gdsf", "lfu", "arc", "wtinylfu"], size: Array.from({ length: 12 }, (_, i) => `${i + 1}%`), threads: 1 }).results.length',
  "",
];

test("with no Jupyter, lab installs one, and in it a notebook runs, draws and completes", async () => {
  const [cwd, home, port] = [folder(), folder(), await freePort()];
  const places = {
    CACHESCOPE_HOME: home,
    JUPYTER_DATA_DIR: join(home, "data"),
    JUPYTER_CONFIG_DIR: join(home, "config"),
  };
  const stop = await start(process.execPath, [COMMAND, "lab", "--no-browser", "--port", `${port}`], port, {
    cwd,
    env: { ...process.env, ...places },
  });
  onTestFinished(() => stop());
  expect(readdirSync(join(cwd, "notebooks"))).toContain("00-your-trace.ipynb");
  const runtime = join(home, "data/runtime");
  const { token, hostname } = await vi.waitFor(
    () =>
      JSON.parse(
        readFileSync(
          join(
            runtime,
            readdirSync(runtime).find((name) => /^jpserver.*json$/.test(name)),
          ),
          "utf8",
        ),
      ),
    30_000,
  );
  const site = `http://127.0.0.1:${port}`;
  expect([hostname, (await globalThis.fetch(`${site}/api/contents`)).status]).toEqual(["127.0.0.1", 403]);

  expect(await (await globalThis.fetch(`${site}/custom/custom.css?token=${token}`)).text()).toContain("plot-img");

  const { metadata } = JSON.parse(readFileSync(join(cwd, "notebooks/00-your-trace.ipynb"), "utf8"));
  const cells = CELLS.map((source) => ({
    cell_type: "code",
    metadata: {},
    outputs: [],
    execution_count: null,
    source,
  }));
  writeFileSync(join(cwd, "notebooks/test.ipynb"), JSON.stringify({ nbformat: 4, nbformat_minor: 4, metadata, cells }));
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1300, height: 1600 } });
  page.setDefaultTimeout(60_000);
  await page.goto(`${site}/lab/tree/test.ipynb?token=${token}`);
  await page.getByText("TypeScript (cachescope) | Idle").waitFor();
  await page.locator(".jp-Cell .cm-content").first().click();
  for (let cell = 0; cell < 3; cell++) await page.keyboard.press("Shift+Enter");

  await page.getByText(/\[#+\.+\] \d+% Simulating/).waitFor();
  await page.locator(".jp-OutputArea-executeResult, .jp-OutputArea-output").getByText("48", { exact: true }).waitFor();
  expect(await page.locator(".jp-OutputArea table tbody tr").count()).toBe(5);
  const overflows = () =>
    page.$$eval(".jp-RenderedPlotly", (all) => all.map((figure) => figure.scrollWidth > figure.clientWidth));
  const expectToFit = async () => {
    for (const width of [800, 1900, 1300]) {
      await page.setViewportSize({ width, height: 1600 });
      await expect.poll(overflows, { timeout: 20_000 }).toEqual([false]);
    }
  };
  await expectToFit();
  // plotly's renderer shows the picture until the pointer enters it.
  await page.locator("img.plot-img").hover({ force: true });
  await page.locator(".js-plotly-plot .nsewdrag").first().hover({ force: true });
  await page.locator(".hovertext").first().waitFor();
  await expectToFit();

  await page.locator(".jp-Cell .cm-content").last().click();
  await page.keyboard.type("cs.simu");
  await page.keyboard.press("Tab");
  await page.locator(".jp-Completer-item").first().waitFor();
  expect((await page.locator(".jp-Completer-item").allTextContents()).join()).toMatch(
    /simulateNetwork.*simulatePlacements/,
  );
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });
}, 600_000);
