import { createRequire } from 'node:module';
import { lazy } from '../../collections.js';
import { messageOf } from '../../finding.js';
import { quote } from '../../wording.js';
import type { Item } from './item.js';
import type { Run } from './run.js';

const saxes = lazy(() => createRequire(import.meta.url)('saxes') as typeof import('saxes'));

const XHTML = 'http://www.w3.org/1999/xhtml';
const words = (text: string): Set<string> => new Set(text.split(' '));

/** txt-1 allows the formatting elements of HTML 4.0, links and images. */
const INLINE = words(
  'a abbr acronym b bdo big br cite code dfn em i img kbd map q samp small span strong sub sup tt var',
);
const TEXT_BLOCKS = words('address caption dt h1 h2 h3 h4 h5 h6 p pre');
const CONTAINERS = words('blockquote div dl ol table ul');
const OTHERS = words('area col colgroup dd hr li tbody td tfoot th thead tr');
const COMMON_ATTRIBUTES = words(
  'abbr accesskey align axis char charoff class colspan dir headers id idref lang rowspan scope span style ' +
    'tabindex title valign width xml:lang xml:space',
);
const OWN_ATTRIBUTES: Record<string, Set<string>> = {
  a: words('charset coords href hreflang name rel rev shape type'),
  area: words('alt coords href nohref shape'),
  blockquote: words('cite'),
  img: words('alt border height ismap longdesc src usemap'),
  map: words('name'),
  pre: words('space'),
  q: words('cite'),
  table: words('border cellpadding cellspacing frame rules summary'),
  td: words('nowrap'),
};
const ONLY_CHILDREN: Record<string, Set<string>> = {
  table: words('caption col colgroup tbody tfoot thead tr'),
  thead: words('tr th td'),
  tbody: words('tr'),
  tfoot: words('tr th td'),
  tr: words('td th'),
  ul: words('li'),
  ol: words('li'),
  dl: words('dd dt'),
  colgroup: words('col'),
  map: words('area'),
};
const NEED_THEIR_PARENT = new Set(Object.values(ONLY_CHILDREN).flatMap((names) => [...names]));

/** Checks `Narrative.div`, and notes its anchors and the links to them. */
export function checkNarrative(item: Item, run: Run): void {
  if (typeof item.value !== 'string') return;
  const fail = (message: string): void => run.fail(item.path, 'invalid-narrative', message);
  const { anchors, links } = run.document;
  const open: string[] = [];
  let hasContent = false;
  const onText = (text: string): void => {
    hasContent ||= /[^ \t\r\n]/.test(text);
  };

  const parser = new (saxes().SaxesParser)({ xmlns: true });
  parser.on('doctype', () => fail('A narrative must not have a DOCTYPE.'));
  parser.on('processinginstruction', () => fail('A narrative must not have processing instructions.'));
  parser.on('text', onText);
  parser.on('cdata', onText);
  parser.on('closetag', () => open.pop());
  parser.on('opentag', ({ local: tag, uri, attributes }) => {
    const fault = uri === XHTML ? elementFault(tag, open) : `A narrative must be in the namespace ${XHTML}.`;
    if (fault) fail(fault);
    for (const { name, value } of Object.values(attributes)) {
      const isAllowed = name.startsWith('xmlns') || COMMON_ATTRIBUTES.has(name) || OWN_ATTRIBUTES[tag]?.has?.(name);
      if (!isAllowed) fail(`A narrative must not have the attribute ${name} on <${tag}> (txt-1).`);
      if (name === 'id' || (name === 'name' && value !== attributes.id?.value)) anchors.push({ item, name: value });
      if (name !== 'href' && name !== 'src') continue;
      if (/^\s*(java|vb)script:/i.test(value)) fail('A narrative must not have scripts (txt-1).');
      else if (/^#./.test(value)) links.push({ item, name: value.slice(1) });
      else if (!value.startsWith('data:') && /^$|[\s<>"\\^`]/.test(value)) fail(`${quote(value)} is not a valid URL.`);
    }
    hasContent ||= tag === 'img';
    open.push(tag);
  });
  try {
    parser.write(item.value).close();
    if (!hasContent) fail('A narrative must have some text or an image (txt-2).');
  } catch (thrown) {
    fail(`The narrative is not well-formed XML, at ${messageOf(thrown)}`);
  }
}

function elementFault(tag: string, open: readonly string[]): string | undefined {
  const parent = open.at(-1);
  if (parent === undefined) return tag === 'div' ? undefined : `A narrative must be a <div>, not a <${tag}>.`;
  if (![INLINE, TEXT_BLOCKS, CONTAINERS, OTHERS].some((tags) => tags.has(tag))) {
    return `A narrative must not have the element <${tag}> (txt-1).`;
  }
  const isBlock = CONTAINERS.has(tag) || (tag === 'p' && open.includes('p'));
  const text = isBlock ? open.find((outer) => INLINE.has(outer) || TEXT_BLOCKS.has(outer)) : undefined;
  const fits = Object.hasOwn(ONLY_CHILDREN, parent) ? ONLY_CHILDREN[parent]?.has(tag) : !NEED_THEIR_PARENT.has(tag);
  return text || !fits ? `In a narrative, <${tag}> cannot stand inside <${text ?? parent}>.` : undefined;
}

/** A link to `#name` must find its anchor somewhere in the document. */
export function checkLinks(run: Run): void {
  const { anchors, links } = run.document;
  const names = new Set(links.length > 0 ? anchors.map(({ name }) => name) : []);
  for (const { item, name } of links) {
    if (!names.has(name)) run.fail(item.path, 'invalid-narrative', `The link to ${quote(`#${name}`)} leads nowhere.`);
  }
}
