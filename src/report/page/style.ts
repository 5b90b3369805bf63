const BASE = `
:root {
  color-scheme: light dark;
  --ink: #1b2129; --soft: #5b6573; --line: #e1e4e9; --ground: #f7f8fa; --paper: #fff; --tint: #eff1f5;
  --accent: #1f5bb5; --bad: #b42318; --wary: #955104; --good: #17693c;
}
@media screen and (prefers-color-scheme: dark) { :root {
  --ink: #e5e8ed; --soft: #9da7b4; --line: #2f3641; --ground: #12151a; --paper: #191d24; --tint: #252b35;
  --accent: #8ab4f8; --bad: #ff9188; --wary: #eab85f; --good: #74d19a;
} }
.bad { --tone: var(--bad); } .wary { --tone: var(--wary); } .open { --tone: var(--accent); } .good { --tone: var(--good); }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 68px; }
body { margin: 0; font: 14px/1.5 system-ui, sans-serif; color: var(--ink); background: var(--ground); overflow-wrap: anywhere; }
header, nav, main, footer { padding-inline: max(16px, 50% - 560px); }
h1, h2, h3, p, figure, dl, dd { margin: 0; }
h1 { font-size: 28px; line-height: 1.2; letter-spacing: -.015em; }
h2 { margin: 40px 0 2px; font-size: 19px; letter-spacing: -.01em; }
h3 { display: inline; margin-right: 8px; font-size: 15px; }
b, th, h1, h2, h3 { font-weight: 600; }
a { color: var(--accent); text-decoration: none; }
a:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
code, samp, pre { font: 12px/1.5 ui-monospace, monospace; }
samp { padding: 1px 5px; border-radius: 4px; background: var(--tint); }
small { display: block; font-size: 12.5px; font-weight: 400; }
small, .soft, dt, figcaption, footer { color: var(--soft); }
input, select { font: inherit; color: inherit; }
#search, select { padding: 6px 10px; border: 1px solid var(--line); border-radius: 7px; background: var(--paper); }
.tag { padding: 1px 7px; border-radius: 9px; font-size: 11.5px; color: var(--tone); white-space: nowrap;
  background: color-mix(in srgb, var(--tone) 10%, transparent); }
`;

const FRAME = `
header { padding-block: 26px 22px; background: var(--paper); }
.brand { margin-bottom: 10px; font-size: 13px; font-weight: 600; }
.brand span { margin-left: 6px; font-weight: 400; color: var(--soft); }
.headline { margin: 8px 0 2px; font-size: 17px; font-weight: 600; color: var(--tone); }
.headline.open { color: var(--ink); }
.tiles { display: flex; flex-wrap: wrap; gap: 10px; margin-top: 18px; }
.tile { min-width: 140px; padding: 8px 14px; border: 1px solid var(--line); border-radius: 9px; color: var(--soft); }
.tile b { display: block; font-size: 22px; line-height: 1.25; color: var(--tone); }
.tile.open b { color: var(--ink); }
.tile:hover, .node:hover { border-color: var(--accent); text-decoration: none; }
nav { position: sticky; top: 0; z-index: 2; display: flex; gap: 4px 24px; align-items: center; justify-content: space-between;
  padding-block: 8px; border-block: 1px solid var(--line); background: var(--paper); }
nav div { display: flex; margin-left: -10px; overflow-x: auto; white-space: nowrap; }
nav a { padding: 6px 10px; color: var(--ink); font-weight: 500; }
#search { flex: 0 1 300px; min-width: 0; }
#status:not(:empty) { position: fixed; bottom: 16px; left: 50%; z-index: 3; width: max-content; max-width: 92vw; padding: 6px 14px;
  border-radius: 18px; translate: -50%; color: var(--paper); background: var(--ink); }
main { padding-bottom: 64px; }
footer { padding-bottom: 40px; font-size: 12.5px; }
section:first-of-type h2 { margin-top: 28px; }
`;

const LISTS = `
.card { margin-top: 14px; border: 1px solid var(--line); border-radius: 10px; background: var(--paper); overflow: clip; }
summary { cursor: pointer; }
.card > summary, .line > summary { position: relative; padding: 11px 40px 11px 18px; list-style: none; }
summary::-webkit-details-marker { display: none; }
.card > summary::after, .line > summary::after { content: ''; position: absolute; top: 17px; right: 18px; width: 7px; height: 7px;
  border: solid var(--soft); border-width: 0 1.5px 1.5px 0; rotate: -45deg; }
.card[open] > summary::after, .line[open] > summary::after { rotate: 45deg; }
.card > summary small { display: inline; }
.kind h3::before { content: ''; display: inline-block; width: 9px; height: 9px; margin-right: 9px; border-radius: 50%; background: var(--tone); }
.concern, .line, .pair + .pair, .rest .pair, .card > .rest { border-top: 1px solid var(--line); }
.concern { padding: 11px 18px 11px 36px; }
.aside { float: right; margin-left: 20px; font-size: 12.5px; color: var(--soft); }
.spot, .line > summary, .columns { display: grid; grid-template-columns: 5fr 5fr 4fr; gap: 2px 20px; }
.spot > *, .line > summary > * { min-width: 0; }
.spot { grid-template-columns: 6fr 4fr 3fr; margin-top: 6px; padding-left: 12px; border-left: 2px solid var(--line); font-size: 13px; }
.cell { display: inline-block; padding: 0 7px; border: 1px solid var(--line); border-radius: 4px; font-size: 12px; }
.cell code { margin-left: 4px; padding-left: 7px; border-left: 1px solid var(--line); }
.help p { margin: 4px 0 0 14px; font-size: 13px; }
.rest > summary, .help > summary { width: fit-content; margin-top: 6px; font-size: 13px; color: var(--accent); }
.searching :is(.concern, .card) > .rest > summary { display: none; }
.card > .rest > summary { margin: 10px 18px; }
.pair { display: grid; grid-template-columns: 2fr 3fr; gap: 2px 20px; padding: 10px 18px; }
`;

const FORM = `
.filters, .filters div { display: flex; flex-wrap: wrap; gap: 6px; align-items: center; }
.filters { justify-content: space-between; margin-top: 14px; }
.filters label { position: relative; padding: 4px 12px; border: 1px solid var(--line); border-radius: 15px; background: var(--paper); cursor: pointer; }
.filters input { position: absolute; inset: 0; width: 100%; height: 100%; margin: 0; opacity: 0; cursor: pointer; }
.filters label:has(:checked) { border-color: var(--ink); font-weight: 600; }
.filters label:has(:focus-visible) { outline: 2px solid var(--accent); outline-offset: 1px; }
.columns { padding: 5px 40px 5px 18px; border-top: 1px solid var(--line); font-size: 12px; color: var(--soft); background: var(--ground); }
.line > summary { padding-block: 8px; }
.line > summary b { font-weight: 500; }
.line > summary:hover, .line[open], .line:target { background: var(--ground); }
.outcome { display: block; }
.result { display: inline-block; }
.body { padding: 4px 18px 16px; font-size: 13px; }
dl { display: grid; grid-template-columns: 90px minmax(0, 1fr); gap: 6px 12px; }
dd th, dd td { padding: 0 18px 2px 0; white-space: nowrap; }
abbr { text-decoration: none; }
.json { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(380px, 100%), 1fr)); gap: 12px; margin-top: 12px; }
pre { max-height: 340px; margin: 4px 0 0; padding: 10px 12px; border: 1px solid var(--line); border-radius: 7px; overflow: auto; background: var(--paper); }
`;

const PICTURES = `
.scroll { overflow-x: auto; }
table { border-spacing: 0; }
th, td { text-align: left; vertical-align: top; overflow-wrap: normal; }
.flowsheet { width: 100%; font-size: 13px; font-variant-numeric: tabular-nums; }
.flowsheet th, .flowsheet td { padding: 5px 12px; border-top: 1px solid var(--line); }
.flowsheet thead th { white-space: nowrap; }
.flowsheet tr > :first-child { width: 30%; min-width: 150px; padding-left: 18px; }
.flowsheet [scope=row] { position: sticky; left: 0; font-weight: 400; background: var(--paper); }
.flowsheet .band { font-size: 12px; color: var(--soft); background: var(--ground); }
.tree { padding: 14px 18px; }
.tree > ul > li + li { margin-top: 12px; }
.tree ul { flex: 1; margin: 0; padding: 0; list-style: none; }
.tree li { position: relative; display: flex; align-items: flex-start; padding-block: 4px; }
.tree li ul { margin: -4px 0 -4px 14px; }
.tree li li { padding-left: 14px; }
.tree li li::before, .tree li li::after { content: ''; position: absolute; left: 0; border: 0 solid var(--soft); }
.tree li li::before { top: 21px; width: 14px; border-top-width: 1px; }
.tree li li:first-child::before { left: -14px; width: 28px; }
.tree li li::after { top: 0; bottom: 0; border-left-width: 1px; }
.tree li li:first-child::after { top: 21px; }
.tree li li:last-child::after { bottom: calc(100% - 22px); }
.tree li li:only-child::after { display: none; }
.node { padding: 5px 11px; border: 1px solid var(--line); border-radius: 7px; color: var(--ink); background: var(--tint); overflow-wrap: normal; }
.leaves { display: flex; flex-wrap: wrap; gap: 5px; align-items: flex-start; }
.leaves .node { background: var(--paper); }
.fields .pair, .fields .columns { grid-template-columns: 4fr 4fr 4fr 150px; padding-right: 18px; }
.fields .columns { border-top: 0; border-bottom: 1px solid var(--line); }
svg { display: block; max-width: 100%; margin-block: 4px; fill: var(--accent); }
svg .whole { fill: var(--line); } svg .held { fill: var(--wary); }
`;

const PHONE = `
@media screen and (max-width: 720px) {
  html { scroll-padding-top: 100px; }
  h1 { font-size: 23px; }
  nav { flex-wrap: wrap; }
  #search { flex-basis: 100%; font-size: 16px; }
  .tile { flex: 1 1 40%; min-width: 0; }
  .card > summary small { display: block; }
  .concern { padding-left: 18px; }
  .aside { float: none; display: block; margin: 0; }
  .spot, .line > summary, .pair, .fields .pair, dl { grid-template-columns: minmax(0, 1fr); }
  .line > summary > :nth-child(n + 2) { padding-left: 10px; border-left: 2px solid var(--line); }
  .columns, .spot > :empty, .line > summary > :empty { display: none; }
  .flowsheet tr > :first-child { min-width: 130px; }
  .tree { padding: 10px; font-size: 12.5px; }
  .tree li { flex-direction: column; }
  .node { padding: 6px; }
  .node small { display: inline; }
  .tree li ul { margin: 0 0 -4px 12px; }
  .tree li li:first-child::before { left: 0; width: 14px; }
  .tree li li:first-child::after { top: 0; display: block; }
}
`;

const PRINT = `
@media print {
  @page { margin: 14mm; }
  body { font-size: 11px; background: none; print-color-adjust: exact; }
  small, code, samp, .spot, .flowsheet, .cell, .aside, .tag, .columns { font-size: 10px; }
  header, main, footer { padding: 0; }
  nav, .filters, .rest > summary, .help, summary::after { display: none; }
  #status:not(:empty) { position: static; padding: 8px 0; translate: none; color: var(--bad); background: none; }
  .spot, .line, .pair, tr, .tree, [data-heading] { break-inside: avoid; }
  h2, h2 + p, .card > summary, .columns, [data-heading] { break-after: avoid; }
  .card, .scroll, pre { max-height: none; overflow: visible; }
  pre, .flowsheet thead th { white-space: pre-wrap; }
  .flowsheet th, .flowsheet td { padding: 3px 6px; overflow-wrap: anywhere; }
}
`;

export const STYLE = [BASE, FRAME, LISTS, FORM, PICTURES, PHONE, PRINT].join('');
