import { FIRST_ROWS } from "./markup/table.js";

const BASE = `
:root { color-scheme: light; --paper: #fff; --panel: #f4f6f8; --ink: #1c2127; --muted: #555b64; --rule: #d9dde2;
  --accent: #00619a; --bar: #0072b2; --loss: #d55e00; --good: #00694d; --good-panel: #eaf7f1; --doubt-panel: #fdf6e7; }
@media screen and (prefers-color-scheme: dark) {
  :root { color-scheme: dark; --paper: #15191e; --panel: #20262d; --ink: #e6e9ed; --muted: #a9b1bb; --rule: #363e48;
    --accent: #7cc4f0; --bar: #3d9bd4; --loss: #ee8438; --good: #62d6ac; --good-panel: #152b25; --doubt-panel: #2e2716; }
}
body { margin: 0; color: var(--ink); background: var(--paper); font: 16px/1.5 system-ui, "Segoe UI", sans-serif; }
main, footer { max-width: 68rem; margin: 0 auto; padding: 1.5rem 1rem; }
footer { color: var(--muted); font-size: 0.85rem; }
h1 { margin: 0; font-size: 1.6rem; line-height: 1.25; }
h2 { margin: 2rem 0 0.5rem; padding-top: 1rem; border-top: 1px solid var(--rule); font-size: 1.25rem; line-height: 1.3; }
h1, h3, p, li, summary, figcaption, caption, label, dd { overflow-wrap: anywhere; }
p { margin: 0.6rem 0; }
p, ul { max-width: 60rem; }
ul { padding-left: 1.2rem; }
li { margin: 0.4rem 0; }
a, summary { color: var(--accent); }
summary { padding: 0.25rem 0; cursor: pointer; }
details details { margin-left: 0.6rem; }
img { max-width: 100%; }
pre { margin: 0.5rem 0; padding: 0.7rem; border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere; background: var(--panel); font-size: 0.85rem; }
button, input[type=date] { box-sizing: border-box; min-height: 2.5rem; padding: 0 0.7rem; border: 1px solid var(--muted); border-radius: 6px; color: inherit; background: var(--paper); font: inherit; }
button { cursor: pointer; }
button[aria-disabled=true] { border-color: var(--rule); color: var(--muted); cursor: default; }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
`;

const FIRST_SCREEN = `
.scope { margin: 0.2rem 0 1rem; max-width: none; color: var(--muted); }
.doubts { margin: 1rem 0; padding: 0.6rem 0.9rem; border-left: 4px solid #e69f00; background: var(--doubt-panel); font-size: 0.92rem; }
.doubts h2 { margin: 0; padding: 0; border: 0; font-size: 1rem; }
.doubts summary { padding: 0.15rem 0; color: inherit; }
.doubts p { margin: 0.2rem 0; max-width: none; }
.doubts details p { margin-left: 1rem; }
.headline { display: flex; flex-wrap: wrap; gap: 0.6rem; }
.tiles { display: grid; grid-auto-flow: column; grid-auto-columns: 1fr; grid-template-rows: auto 1fr; gap: 0 0.6rem; margin: 0; }
.ratios { flex: 3 1 30rem; }
.settings { flex: 2 1 22rem; }
.tiles div { display: grid; grid-row: span 2; grid-template-rows: subgrid; min-width: 0; padding: 0.7rem 0.8rem; border-radius: 8px; background: var(--panel); }
.settings div { border: 1px solid var(--rule); background: none; }
.tiles dt, .tiles dd { margin: 0; color: var(--muted); font-size: 0.85rem; line-height: 1.35; }
.tiles strong { display: block; color: var(--ink); font-size: 2rem; }
.settings strong { margin: 0.3rem 0; font-size: 1.5rem; }
.tiles .main { --bar: var(--good); background: var(--good-panel); }
.tiles .main strong { color: var(--good); }
.meter { display: block; height: 6px; margin: 0.1rem 0 0.4rem; border-radius: 3px; background: var(--rule); overflow: hidden; }
.meter span { display: block; height: 100%; background: var(--bar); }
#findings h2 { margin: 0; padding: 0; border: 0; color: var(--muted); font-size: 0.85rem; font-weight: 400; }
#findings .actions { margin-top: 0.2rem; }
#findings > p { margin: 0.9rem 0; max-width: none; }
.actions { margin: 0.6rem 0; padding: 0; list-style: none; counter-reset: action; }
.actions li { position: relative; margin: 0; padding: 0.55rem 0 0.55rem 2.2rem; border-top: 1px solid var(--rule); counter-increment: action; }
.actions li::before { content: counter(action); position: absolute; left: 0; width: 1.5rem; border-radius: 50%; color: var(--good); background: var(--good-panel); font-weight: 600; text-align: center; }
.actions div { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 1rem; }
.actions p { margin: 0.1rem 0 0; color: var(--muted); font-size: 0.9rem; }
.gain { color: var(--good); font-weight: 600; }
nav { display: flex; flex-wrap: wrap; gap: 0.3rem 1.1rem; margin-top: 1rem; font-size: 0.92rem; }
@media (max-width: 34rem) {
  body { font-size: 0.94rem; }
  h1 { font-size: 1.25rem; }
  h2 { font-size: 1.15rem; }
  .controls fieldset { width: 100%; }
  .actions p { font-size: 0.85rem; }
  .scope, .doubts { font-size: 0.85rem; }
  .headline { gap: 0.4rem; }
  .tiles { gap: 0 0.4rem; }
  .tiles div { padding: 0.5rem; }
  .tiles dt, .tiles dd { font-size: 0.75rem; }
  .tiles strong { font-size: 1.35rem; }
}
`;

const WATERFALL = `
.waterfall { margin: 0.8rem 0; font-size: 0.92rem; }
.step { display: grid; grid-template-columns: 21rem 1fr 4.5rem; gap: 0 0.8rem; align-items: center; padding: 0.2rem 0; color: inherit; }
.level { font-weight: 600; }
.loss .label { color: var(--accent); }
.loss .label::before { content: "▸" / ""; display: inline-block; width: 1rem; }
[open] > .loss .label::before { content: "▾" / ""; }
.track { position: relative; height: 1.2rem; background: var(--panel); }
.track span { position: absolute; height: 100%; background: var(--bar); }
.loss .track span { min-width: 1px; background: var(--loss); }
.amount { text-align: right; font-variant-numeric: tabular-nums; }
.waterfall details > :not(summary) { margin-left: 1rem; max-width: 44rem; }
@media (max-width: 40rem) {
  .step { grid-template-columns: 1fr auto; }
  .track { grid-area: 2 / 1 / 3 / 3; height: 0.7rem; }
}
`;

const PLOTS_AND_CONTROLS = `
figure { margin: 1rem 0; min-width: 0; }
figcaption { font-size: 0.92rem; font-weight: 600; }
figcaption small { display: block; color: var(--muted); font-weight: 400; }
.pairs { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(26rem, 100%), 1fr)); gap: 0 2rem; }
.pairs figure { margin: 0.5rem 0; }
.controls { display: flex; flex-wrap: wrap; gap: 0.6rem 1.2rem; align-items: end; font-size: 0.92rem; }
fieldset { margin: 0; padding: 0; border: 0; }
legend { padding: 0; }
fieldset label { display: inline-block; padding: 0.45rem 0.5rem 0.45rem 0; }
.slider { min-width: 0; margin-top: 0.6rem; }
.slider input { display: block; width: 100%; height: 2rem; margin: 0; accent-color: var(--bar); }
.outcome { min-height: 3em; margin: 0; font-size: 0.92rem; }
.listing { margin: 1rem 0; }
.listing div { display: flex; justify-content: space-between; align-items: center; gap: 1rem; }
.listing pre { max-height: 22rem; overflow-y: auto; }
.listing h3 { margin: 0; font-size: 0.95rem; }
.scroll { margin: 1.2rem 0; overflow-x: auto; }
.scroll .plot { min-width: 36rem; }
/* A plot is drawn once, in light colours, and takes the page's from here. So it follows dark mode and prints light. */
.fitted { overflow: hidden; }
.fitted .main-svg { background: none !important; }
.fitted :is(.bglayer, .legend) .bg { fill: none !important; }
.fitted :is(.cartesianlayer, .infolayer) text { fill: var(--ink) !important; }
.fitted .gridlayer path { stroke: var(--rule) !important; }
.fitted :is(.yerror, .ticks, [style*="stroke: rgb(0, 0, 0)"]) { stroke: var(--muted) !important; }
.fitted .point[style*="fill: rgb(0, 0, 0)"] { fill: var(--ink) !important; }
.fitted .modebar-group { background: var(--paper) !important; }
.fitted .modebar-btn path { fill: var(--muted) !important; }
`;

/** Each row of the tables of this class as a card, in which every value stands under its own heading. */
const cards = (table: string): string => `
  ${table}, ${table} :is(caption, tbody, tfoot) { display: block; }
  ${table} thead { display: none; }
  ${table} tr { display: grid; grid-template-columns: repeat(var(--across), 1fr); gap: 0.15rem 0.3rem; align-items: end; padding: 0.45rem 0; border-bottom: 1px solid var(--rule); }
  .table ${table} :is(th, td) { min-width: 0; padding: 0; border: 0; text-align: left; white-space: normal; }
  ${table} td:is(.text, :first-child) { grid-column: 1 / -1; }
  ${table} td:first-child { font-weight: 600; }
  ${table} td:empty { display: none; }
  ${table} td:not(.text:first-child)::before { content: attr(data-label); margin-right: 0.4rem; color: var(--muted); font-size: 0.72rem; }
  ${table} td.number:not(:first-child)::before { display: block; margin: 0; line-height: 1.2; }
  .sortable ${table} thead { display: block; }
  .sortable ${table} thead tr { display: flex; flex-wrap: wrap; align-items: center; gap: 0 0.8rem; }
  .sortable ${table} thead tr::before { content: "Sort by"; color: var(--muted); }
`;

const TABLES = `
table { border-collapse: collapse; font-size: 0.88rem; font-variant-numeric: tabular-nums; }
main > table { display: block; overflow-x: auto; }
caption { padding-bottom: 0.3rem; font-weight: 600; text-align: left; }
.scroll caption { white-space: nowrap; }
th, td { padding: 0.3rem 0.6rem; border-bottom: 1px solid var(--rule); vertical-align: top; }
th { vertical-align: bottom; }
tfoot { font-weight: 600; }
td[style*="left"] { min-width: 6rem; overflow-wrap: anywhere; }
.table { margin: 0.6rem 0 1rem; container-type: inline-size; }
.table table { min-width: min(100%, 36rem); }
.table .text { text-align: left; }
.table td.text { min-width: 5rem; overflow-wrap: anywhere; }
.table .number { text-align: right; }
.table td.number { white-space: nowrap; }
.many { font-size: 0.8rem; }
.many :is(th, td) { padding-inline: 0.35rem; }
.sortable table { width: 100%; }
th button { min-height: 1.8rem; padding: 0; border: 0; color: var(--accent); text-align: inherit; }
[aria-sort=ascending] button::after { content: " ↑" / ""; }
[aria-sort=descending] button::after { content: " ↓" / ""; }
.table.short table tbody tr:nth-child(n + ${FIRST_ROWS + 1}) { display: none; }
.more { margin-top: 0.5rem; font-size: 0.88rem; }
@container (max-width: 60rem) { ${cards(".many")} }
@container (max-width: 40rem) { ${cards(".several")} }
`;

const PRINT = `
@media print {
  :root { font-size: 13px; print-color-adjust: exact; }
  body { font-size: 1rem; }
  main, footer { padding: 0; }
  nav, .controls, .more, .listing button, .slider input, .modebar, details details:not([open]), details:not([open]):has(.controls) { display: none !important; }
  .pairs { display: block; }
  .listing pre { max-height: none; }
  figure, tr, .scroll, .slider, .waterfall, .actions li { break-inside: avoid; }
  h2, summary, .lead, .listing div { break-after: avoid; }
}
`;

export const STYLE = [BASE, FIRST_SCREEN, WATERFALL, PLOTS_AND_CONTROLS, TABLES, PRINT].join("");
