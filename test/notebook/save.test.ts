import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { JSDOM } from "jsdom";
import { expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { figures, save } from "../../lib/index.js";
import { cachescope, folder } from "../support/files.js";

const FIGURE = figures.chart({
  title: "a <b> title",
  x: { label: "x" },
  panels: [{ y: { label: "y" }, series: [{ name: "s", x: [1, 2], y: [1, 4] }] }],
});

test("a figure is saved as SVG or PNG, and all of a table as CSV", async () => {
  const path = folder();
  const svg = new JSDOM(readFileSync(await save(FIGURE, join(path, "a.svg"))), { contentType: "image/svg+xml" });
  expect(svg.window.document.documentElement.textContent).toContain("a <b> title");
  expect(readFileSync(await save(FIGURE, join(path, "a.PNG"))).toString("latin1", 1, 4)).toBe("PNG");
  const rows = Array.from({ length: 100 }, (_, n) => ({ n, text: "=1" }));
  expect(readFileSync(await save(rows, join(path, "a.csv")), "utf8")).toBe(
    `n,text\n${rows.map(({ n }) => `${n},'=1\n`).join("")}`,
  );
  await expect(save(FIGURE, join(path, "b.csv"))).rejects.toThrow(/saved as .svg or .png/);
});

test("init copies every notebook, and overwrites nothing", () => {
  const path = folder({ "00-your-trace.ipynb": "mine" });
  expect(cachescope(["init", path])).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Kept your own 00-your-trace.ipynb\./),
  });
  const bundled = readdirSync(packagePath("notebooks")).filter((name) => /\.(ipynb|md)$/.test(name));
  expect(readdirSync(path)).toEqual([...bundled, "package.json"]);
  expect(readFileSync(join(path, "00-your-trace.ipynb"), "utf8")).toBe("mine");
});

test("a bundled notebook runs by its name to one page, on a trace that lacks times and sizes, whose name stays text", () => {
  const name = '<img src=x>"; throw 1; `${1}`';
  const cwd = folder({ [name]: "a\nb\na\n" });
  expect(cachescope(["run", "00-your-trace", "--param", `trace=${name}`, "--out", "a.html"], { cwd })).toMatchObject({
    status: 0,
    stderr: "",
  });
  const { document } = new JSDOM(readFileSync(join(cwd, "a.html"))).window;
  expect([document.title, document.querySelectorAll("img, [src]").length]).toEqual(["Your trace", 0]);
  expect(document.querySelector("main").textContent).toMatch(
    /<img src=x>[^]*33\.3%[^]*Not for this trace: .* needs times/,
  );
});

test.each(["target=abc", "tz=Mars/Olympus"])("--param %s stops the run", (param) => {
  const cwd = folder();
  expect(cachescope(["run", "00-your-trace", "--param", param, "--out", "a.html"], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`"${param.split("=")[1]}"`),
  });
  expect(readdirSync(cwd)).toEqual([]);
});
