/**
 * The search, the filters, the JSON and the printer. Without it the page still shows all but the JSON.
 * `data-find` marks what can be found, and `data-group` what is hidden once nothing in it is.
 */
export const SCRIPT = String.raw`
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const [search, filters, status] = ['search', 'filters', 'status'].map((id) => document.getElementById(id));
const fold = (text) => text.normalize('NFD').replace(/\p{M}/gu, '').toLowerCase();
const headingAbove = (node) => node.parentElement.closest('[data-find]')?.querySelector('[data-heading]');
const ownText = (node) => node.textContent.replace(node.querySelector('.help')?.textContent ?? '', '');
let items;
let opened = [];

function openAll(list) {
  const closed = list.filter((details) => !details.open);
  for (const details of closed) details.open = true;
  return closed;
}

function filter() {
  items ??= all('[data-find]').map((node) => ({
    node,
    text: fold(ownText(node) + ' ' + (headingAbove(node)?.textContent ?? '')),
  }));
  const words = fold(search.value).split(/\s+/).filter(Boolean);
  const wanted = { marks: filters?.elements.mark.value, types: filters?.elements.type.value };
  const passes = ({ dataset }, key) => !wanted[key] || dataset[key]?.split(' ').includes(wanted[key]) !== false;
  for (const { node, text } of items)
    node.hidden = !(passes(node, 'marks') && passes(node, 'types') && words.every((word) => text.includes(word)));
  const isActive = words.length > 0 || Boolean(wanted.marks || wanted.types);
  for (const group of all('[data-group], .concern > .rest, .card > .rest')) {
    const inside = all('[data-find]', group);
    const isEmpty = inside.length > 0 ? inside.every((node) => node.hidden) : words.length > 0;
    group.hidden = isEmpty && !group.contains(filters);
  }
  document.body.classList.toggle('searching', words.length > 0);
  for (const details of opened) details.open = false;
  opened = words.length > 0 ? openAll(all('.concern > .rest, .card > .rest, details.card')) : [];
  const found = items.filter(({ node }) => !node.hidden && !headingAbove(node)).length;
  const total = items.filter(({ node }) => !headingAbove(node)).length;
  status.textContent = isActive ? 'Showing ' + found + ' of ' + total + ' entries. Esc shows all.' : '';
}

function showAll() {
  search.value = '';
  filters?.reset();
  filter();
}

/** By its tokens, since parsing would turn 36.50 into 36.5. */
function layOut(json) {
  let depth = 0;
  const line = (step) => '\n' + '  '.repeat((depth += step));
  return json.replace(/"(?:[^"\\]|\\.)*"|\{\}|\[\]|[{}[\],:]/g, (token) => {
    if (token === '{' || token === '[') return token + line(1);
    if (token === '}' || token === ']') return line(-1) + token;
    return token === ',' ? token + line(0) : token === ':' ? ': ' : token;
  });
}

function reveal(target) {
  if (!target) return;
  if (target.closest('[hidden]')) showAll();
  for (let node = target; node; node = node.parentElement) if (node.localName === 'details') node.open = true;
}

document.addEventListener('toggle', ({ target }) => {
  if (!target.matches('.line[open]')) return;
  for (const pre of all('pre:empty', target))
    pre.textContent = layOut(document.getElementById(pre.dataset.json).content.textContent);
}, true);

document.addEventListener('click', ({ target }) => {
  const link = target.closest('a[href^="#"]');
  if (link?.dataset.type && filters) {
    showAll();
    filters.elements.type.value = link.dataset.type;
    filter();
  }
  if (link) reveal(document.getElementById(link.hash.slice(1)));
});

document.addEventListener('keydown', (event) => {
  if (event.key === 'Escape') showAll();
  if (event.key !== '/' || event.target === search || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  search.focus();
});

const printed = [];
addEventListener('beforeprint', () => printed.push(...openAll(all('details:not(.line)'))));
addEventListener('afterprint', () => {
  for (const details of printed.splice(0)) details.open = false;
});

search.addEventListener('input', filter);
filters?.addEventListener('change', filter);
filters?.addEventListener('submit', (event) => event.preventDefault());
search.value ||= new URLSearchParams(location.search).get('q') ?? '';
if (search.value) filter();
reveal(document.getElementById(location.hash.slice(1)));
`;
