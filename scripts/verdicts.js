// Writes the tables of notebooks/README.md from the verdicts that are stored in the notebooks' outputs.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { verdictOf } from "../dist/notebook/study/claim.js";
import { citationOf } from "../dist/notebook/study/reproduce.js";

const MARK = "<!-- All that follows is written by npm run notebooks. -->";
const PUBLIC = ["Boston", "NASA", "Calgary"];

/** Each figure or table that a notebook reproduces: its tag, its notebook, and the claims tested on each source. */
export function reproductions(folder) {
  const found = [];
  for (const notebook of readdirSync(folder).filter((name) => name.endsWith(".ipynb"))) {
    const { cells } = JSON.parse(readFileSync(join(folder, notebook), "utf8"));
    for (const { outputs = [] } of cells) {
      const stored = (key) => outputs.map(({ metadata }) => metadata?.[`cachescope/${key}`]).find(Boolean);
      if (stored("tag")) found.push({ tag: stored("tag"), notebook, tested: stored("verdicts") ?? [] });
    }
  }
  return found;
}

const table = (header, rows) =>
  [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
const link = ({ tag, notebook }) => `[${citationOf(tag).replace(/^.*, /, `${tag.split(":")[0]} `)}](${notebook})`;
const isReal = ({ tested }) => tested.some(({ source, claims }) => PUBLIC.includes(source) && claims.length > 0);

/** The default data comes first among the sources. */
function claimRows(figure, cellsOf) {
  const [own] = figure.tested;
  return (own?.claims ?? []).map((claim, index) => [
    index === 0 ? link(figure) : "",
    claim.statement,
    claim.test,
    ...cellsOf(claim, own.source),
  ]);
}

const verdictOrDash = (claim) => (claim && claim.holds !== null ? verdictOf(claim) : "–");

function realRows(figure) {
  const claimsOn = (name) => figure.tested.find(({ source }) => source === name)?.claims ?? [];
  return claimRows(figure, (claim) => [
    verdictOrDash(claim),
    ...PUBLIC.map((name) => verdictOrDash(claimsOn(name).find(({ statement }) => statement === claim.statement))),
  ]);
}

function otherRows(figure) {
  const rows = claimRows(figure, (claim, source) => [source, verdictOrDash(claim)]);
  return rows.length > 0 ? rows : [[link(figure), "None to test", "", "", ""]];
}

function tally(figures, name) {
  const claims = figures.flatMap(({ tested }) => tested.find(({ source }) => source === name)?.claims ?? []);
  const count = (holds) => claims.filter((claim) => claim.holds === holds).length;
  return `${count(true)} of ${count(true) + count(false)} on ${name}`;
}

/** The README's text, with all after its mark written anew. */
export function withVerdicts(readme, folder) {
  const figures = reproductions(folder);
  const real = figures.filter(isReal);
  const sections = [
    `${readme.split(MARK)[0]}${MARK}`,
    "### On real traffic",
    `Of the claims that each trace can test, these hold: ${PUBLIC.map((name) => tally(real, name)).join(", ")}.`,
    table(["Figure", "Claim", "Test", "Synthetic", ...PUBLIC], real.flatMap(realRows)),
    "### On synthetic data, models and benchmarks",
    table(["Figure", "Claim", "Test", "Data", "Ours"], figures.filter((one) => !isReal(one)).flatMap(otherRows)),
  ];
  return `${sections.join("\n\n")}\n`;
}
