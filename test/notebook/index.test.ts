// What the stored notebooks say and draw. Nothing is run here.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { packagePath } from "../../lib/base/package.js";
import { publicTraces } from "../../lib/index.js";
import { copyNotebooks } from "../../lib/notebook/bundled.js";
import { reproductions, withVerdicts } from "../../scripts/verdicts.js";
import { folder } from "../support/files.js";
import { NOTEBOOKS, faultsOf, figuresOf, stored, textsOf } from "../support/notebooks.js";

const README = readFileSync(packagePath("notebooks/README.md"), "utf8");
const paperTags = ({ metadata }) => metadata.tags?.filter((tag) => tag.includes(":")) ?? [];
const markdownOf = (name) =>
  stored(name).cells.flatMap(({ cell_type, source }) => (cell_type === "markdown" ? [source].flat().join("") : []));
const TAGGED = NOTEBOOKS.flatMap((name) =>
  stored(name).cells.flatMap((cell) => paperTags(cell).map((tag) => [tag, cell])),
);

test("the README's tables are those of the stored verdicts; npm run notebooks rewrites them", () => {
  expect(README).toBe(withVerdicts(README, packagePath("notebooks")));
  expect(reproductions(packagePath("notebooks")).map(({ tag }) => tag)).toEqual(TAGGED.map(([tag]) => tag));
  expect(TAGGED.length).toBeGreaterThanOrEqual(48);
});

test.each(TAGGED)("%s opens with a visible caption that gives its number", (tag, cell) => {
  const { data } = cell.outputs[0];
  expect(data["text/html"]).toMatch(/<b>After .*(Imbrenda|Fricker|Hefeeda|Ari and Miller)/);
  expect(data["text/html"]).toContain(`${tag.split(/[:-]/).at(-1)}.</b>`);
});

/** Markdown may give a paper's numbers. Ours, and verdicts on theirs, must come from code. */
function typedResults(markdown) {
  const speaksOfOurData =
    /\bours\b|\bwe (find|found|get|got|see|saw)\b|\bas in the (thesis|paper)|\b(held|holds? here)\b[.,:*]|\| *here *\||\bhere,? [^.]*\d|\d[^.]* here\b/i;
  const hasQuantity = /\d ?(%|[kMGT]B\b|points\b)/;
  const namesAPaper = /\b(thesis|paper)\b/i;
  return markdown
    .replace(/```.*?```|`.*?`/gs, "")
    .split(/\n\n+/)
    .filter(
      (paragraph) => speaksOfOurData.test(paragraph) || (hasQuantity.test(paragraph) && !namesAPaper.test(paragraph)),
    );
}

test.each([
  "| Daily | Thesis | Here |\n|---|---|---|\n| Shared | 35% | 35% |",
  "As in the thesis, most of what can be cached is a home repeating itself.",
  "The paper calls it negligible; we find 2 to 8% there.",
  "In the paper cOPT serves 24%. Here cOPT serves 19%.",
  "At 50 MB, 23% of requests hit as logged.",
  "**Selfish policies never lose: this held,** and it must.",
])("a typed result is recognised: %s", (markdown) => {
  expect(typedResults(markdown)).toHaveLength(1);
});

test.each(NOTEBOOKS)("%s is small, is in the README, and has no result typed in its markdown", (name) => {
  expect(readFileSync(packagePath(`notebooks/${name}`)).length).toBeLessThan(2e6);
  expect(README).toContain(`](${name})`);
  expect(markdownOf(name).flatMap(typedResults)).toEqual([]);
});

test.each(NOTEBOOKS)("%s has figures, and no broken number, empty figure or repeated warning", (name) => {
  expect([figuresOf(stored(name)).length > 0, faultsOf(stored(name))]).toEqual([true, []]);
});

test.each(["1.5 or NaN", "Keys  -0.0  9%", "Warning: So.\nWarning: So.", "Skipped in /home/me/a.log"])(
  "a fault is recognised: %j",
  (text) => expect(faultsOf({ cells: [{ outputs: [{ text }] }] }, "/home/me")).toHaveLength(1),
);

test("every link works in a folder made by init", async () => {
  const study = folder();
  await copyNotebooks(study);
  const links = [...[README, ...NOTEBOOKS.flatMap(markdownOf)].join("\n").matchAll(/\]\((?!https?:|#)([^)#]+)/g)];
  expect(links.length).toBeGreaterThan(20);
  expect(links.map(([, path]) => path).filter((path) => !existsSync(join(study, path)))).toEqual([]);
});

describe("what the figures plot", () => {
  const cellOf = (tag) => ({ cells: [TAGGED.find(([own]) => own === tag)[1]] });
  const linesOf = (tag, figure, name) => figuresOf(cellOf(tag))[figure].data.filter((line) => line.name === name);
  const close = (values) => values.map((value) => expect.closeTo(value, 4));

  test("figure 4.11 is a reverse CDF", () => {
    for (const { y } of figuresOf(cellOf("thesis:fig-4.11"))[0].data) {
      expect(y).toEqual(y.toSorted((a, b) => b - a));
      expect([y[0] > 0.9, y.at(-1)]).toEqual([true, 0]);
    }
  });

  test("figure 5.8 has the benchmark's real times and its CPU times", () => {
    const { runs } = JSON.parse(readFileSync(packagePath("datasets/benchmarks/scaling.json"), "utf8"));
    const compressed = runs.filter(({ compress }) => compress);
    expect(linesOf("thesis:fig-5.8", 0, "Compressed").map(({ y }) => y)).toEqual(
      ["seconds", "cpuSeconds"].map((key) => compressed.map((run) => run[key])),
    );
  });

  test("figure 4.5 marks the three pieces, and every band has a legend entry", () => {
    const [{ data, layout }] = figuresOf(cellOf("thesis:fig-4.5"));
    expect(layout.annotations.map(({ text }) => text)).toEqual(["head", "waist", "tail"]);
    expect(data.filter(({ fill }) => fill).map(({ showlegend }) => showlegend)).toEqual([true, true]);
  });

  test("the real columns of figures 5.9 and 4.3 are the stored measurements, in order", () => {
    const drawn = (tag, name) => linesOf(tag, 1, name).map(({ y }) => y.filter((value) => value !== null));
    expect(drawn("thesis:fig-5.9", "Cacheability")).toEqual(
      publicTraces().map(({ savings }) => close(savings.windows.map((one) => one.cacheability))),
    );
    expect(drawn("thesis:fig-4.3", "Measured")).toEqual(
      publicTraces().map(({ jaccard }) => close(jaccard.lags.slice(1).flatMap(({ mean }) => mean ?? []))),
    );
  });

  test("Ari and Miller's figure 8 shows snooping's saving over the proxy, and a larger LRU cache never hits less in figure 4.8", () => {
    const saved = ({ network }) =>
      network
        .filter((run) => run.levels === 1 && run.policy === "lru")
        .map(({ proxy, snooping }) => 1 - snooping.seconds / proxy.seconds);
    expect(linesOf("sen:fig-8", 1, "snooping, LRU").map(({ y }) => y)).toEqual(
      publicTraces().map((one) => close(saved(one))),
    );
    const lastDay = figuresOf(cellOf("thesis:fig-4.8"))[0]
      .data.slice(0, 4)
      .map(({ y }) => y.at(-1));
    expect(lastDay).toEqual(lastDay.toSorted((a, b) => a - b));
  });

  test("a trace that cannot support a figure is named, with what it lacks", () => {
    expect(textsOf(cellOf("thesis:fig-4.7"))).toContainEqual(
      expect.stringMatching(/^Not for Calgary: .* clients apart, and this one has 2/),
    );
  });
});
