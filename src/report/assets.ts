export const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --soft: #596474; --line: #d9dee6; --paper: #fff; --tint: #f3f5f9;
  --accent: #1758b8; --error: #b3261e; --warning: #8a5600; --good: #19703a; }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --soft: #a0aab8; --line: #38414e; --paper: #161a20;
  --tint: #202631; --accent: #86b4ff; --error: #ff9088; --warning: #f0bd5e; --good: #72d493; } }
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 64px; }
body { margin: 0; font: 14px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper); }
header, main, nav { padding-inline: max(20px, calc(50% - 720px)); }
header { padding-block: 24px 14px; }
h1 { margin: 0 0 4px; font-size: 26px; overflow-wrap: anywhere; }
h2 { margin: 30px 0 4px; font-size: 18px; }
p { margin: 4px 0 10px; }
nav { position: sticky; top: 0; z-index: 2; display: flex; gap: 18px; align-items: center; height: 52px;
  overflow-x: auto; white-space: nowrap; background: var(--tint); border-block: 1px solid var(--line); }
a { color: var(--accent); text-decoration: none; }
input, button { font: inherit; color: inherit; padding: 6px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--paper); }
input { flex: 0 1 380px; min-width: 160px; margin-left: auto; }
button { cursor: pointer; border-color: var(--accent); }
main { padding-bottom: 60px; }
table { width: 100%; border-spacing: 0; table-layout: fixed; }
th, td { padding: 7px 12px 7px 0; text-align: left; vertical-align: top; overflow-wrap: anywhere; }
thead th { position: sticky; top: 52px; background: var(--paper); border-bottom: 1px solid var(--soft); font-size: 12px;
  color: var(--soft); }
tbody tr:first-child td { border-top: 1px solid var(--line); }
summary { cursor: pointer; color: var(--accent); }
tbody:hover, tbody:target { background: var(--tint); }
.narrow { width: 48px; } .slim { width: 12%; } .sixth { width: 16%; } .fifth { width: 20%; }
td > b { font-weight: 500; }
code { font: 13px ui-monospace, monospace; }
small { display: block; font-size: 12.5px; }
small, .soft { color: var(--soft); }
.tag { display: inline-block; padding: 0 7px; border: 1px solid; border-radius: 9px; font-size: 12px; white-space: nowrap; }
.error { color: var(--error); } .warning { color: var(--warning); } .good { color: var(--good); }
.info { color: var(--accent); }
figure { margin: 12px 0; overflow-x: auto; }
svg path { fill: none; stroke: var(--soft); } svg polygon { fill: var(--soft); }
svg g { cursor: pointer; } svg rect { fill: var(--tint); stroke: var(--line); }
svg g:hover rect, svg g:focus rect { stroke: var(--accent); stroke-width: 2; }
svg text { font-size: 12px; fill: var(--soft); } svg .type { font-weight: 600; font-size: 13px; fill: var(--ink); }
svg.bars { display: block; } svg.bars rect { fill: var(--accent); stroke: none; } svg.bars rect.rest { fill: var(--line); }
svg.bars rect.held { fill: var(--warning); }
.number { width: 80px; } td.number, th.number { text-align: right; font-variant-numeric: tabular-nums; }
dl { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 6px 20px; } dd { margin: 0; }
dt { overflow-wrap: anywhere; }
@media (max-width: 900px) { section { overflow-x: auto; } table { min-width: 860px; } thead th { position: static; } }
@media print { nav { display: none; } thead th { position: static; } tbody { break-inside: avoid; } }
`;

/** The search, and the filter that a click on the graph sets. Without it the page shows everything. */
export const SCRIPT = `
const search = document.querySelector('input');
const clear = document.querySelector('button');
const fold = (text) => text.normalize('NFD').replace(/\\p{M}/gu, '').toLowerCase();
const rows = [...document.querySelectorAll('tbody')].map((row) => ({ row, text: fold(row.textContent) }));
let node;
function filter() {
  const words = fold(search.value).split(/\\s+/).filter(Boolean);
  for (const { row, text } of rows) {
    const isElsewhere = node && row.dataset.nodes?.split(' ').includes(node.dataset.node) === false;
    row.hidden = Boolean(isElsewhere) || !words.every((word) => text.includes(word));
  }
  for (const section of document.querySelectorAll('section')) {
    const all = [...section.querySelectorAll('tbody')];
    const shown = all.filter((row) => !row.hidden).length;
    const total = document.querySelector('[data-count="' + section.id + '"]');
    if (total) total.textContent = shown === all.length ? shown : shown + ' of ' + all.length;
    section.hidden = words.length > 0 && shown === 0 && section.id !== 'fields';
  }
  clear.hidden = !node;
  clear.textContent = node ? 'Only ' + node.dataset.label + ' ✕' : '';
}
function choose(chosen) {
  node = chosen;
  filter();
  document.getElementById('fields')?.scrollIntoView();
}
search.addEventListener('input', filter);
clear.addEventListener('click', () => choose(undefined));
for (const box of document.querySelectorAll('[data-node]')) {
  box.addEventListener('click', () => choose(box));
  box.addEventListener('keydown', ({ key }) => key === 'Enter' && choose(box));
}
search.value ||= new URLSearchParams(location.search).get('q') ?? '';
filter();
`;
