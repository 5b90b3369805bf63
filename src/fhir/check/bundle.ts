/** The rules that R4's text gives for Bundles, beyond the invariants bdl-1 to bdl-12. */
import { groupBy, remember } from '../../collections.js';
import { quote } from '../../wording.js';
import { isResourceType } from '../definitions.js';
import { CORE, lastSegment } from '../profiles/canonical.js';
import type { Item } from './item.js';
import { isAbsoluteUri } from './primitives.js';
import { candidatesFor, parseRestful } from './resolve.js';
import type { Run } from './run.js';

const PAGING = ['first', 'previous', 'next', 'last'];

/** The references whose targets must be in a document or a message, by the element that has them. */
const MUST_BE_INCLUDED =
  /^(Composition\.(subject|author|encounter|custodian|attester\.party|event\.detail|section\.(author|focus|entry))|MessageHeader\.focus)$/;

export function checkBundle(bundle: Item, run: Run): void {
  const type = bundle.text('type') ?? '';
  const entries = bundle.get('entry');
  for (const entry of entries) checkFullUrl(entry, type, run);
  checkBundleLinks(bundle, type, run);
  if (type === 'searchset') checkSearchSet(bundle, entries, run);
  if (type !== 'document' && type !== 'message') return;
  if (entries[0]?.one('resource')) checkClosure(bundle, type, entries, run);
  else run.fail(bundle.path, 'invalid-bundle', `A ${type} must have a resource in its first entry.`);
}

function checkFullUrl(entry: Item, bundleType: string, run: Run): void {
  const fullUrl = entry.text('fullUrl');
  if (fullUrl?.startsWith('urn:')) return;
  const fail = (message: string): void => run.fail(entry.path, 'invalid-full-url', message);
  if (fullUrl === undefined) {
    if (!/^(transaction|batch)/.test(bundleType)) fail('Outside transactions and batches, an entry needs a fullUrl.');
    return;
  }
  if (!isAbsoluteUri(fullUrl)) fail(`The fullUrl ${quote(fullUrl)} must be absolute.`);
  const restful = parseRestful(fullUrl);
  const resource = entry.one('resource');
  if (!restful?.base || !resource || (restful.type === resource.type.code && restful.id === resource.text('id')))
    return;
  const actual = `${resource.type.code}${resource.text('id') ? `/${resource.text('id')}` : ' without an id'}`;
  fail(`The fullUrl ends in ${restful.type}/${restful.id}, and the resource is ${actual}.`);
}

function checkBundleLinks(bundle: Item, type: string, run: Run): void {
  for (const [relation = '', [first, second]] of groupBy(bundle.get('link'), (link) => link.text('relation'))) {
    const isPaging = PAGING.includes(relation);
    if (isPaging && type !== 'searchset' && type !== 'history') {
      run.fail(first.path, 'invalid-bundle', `Only a search or a history has a "${relation}" link.`);
    } else if (second && (isPaging || relation === 'self')) {
      run.fail(second.path, 'invalid-bundle', `A Bundle has only one "${relation}" link.`);
    }
  }
}

function searchedTypes(bundle: Item): string[] {
  const self = bundle.get('link').find((link) => link.text('relation') === 'self');
  const [path = '', query = ''] = (self?.text('url') ?? '').split('?');
  if (isResourceType(lastSegment(path))) return [lastSegment(path)];
  return new URLSearchParams(query).get('_type')?.split(',') ?? [];
}

function checkSearchSet(bundle: Item, entries: readonly Item[], run: Run): void {
  const types = searchedTypes(bundle);
  for (const entry of entries) {
    const resource = entry.one('resource');
    const mode = entry.one('search')?.text('mode');
    const fail = (message: string): void => run.fail((resource ?? entry).path, 'invalid-bundle', message);
    if (!resource) fail('An entry of a search result must have a resource.');
    else if (mode === 'outcome') {
      if (resource.type.code !== 'OperationOutcome') fail('An outcome of a search must be an OperationOutcome.');
    } else if (mode) {
      if (resource.text('id') === undefined) fail('A resource that a search found must have an id.');
      if (mode === 'match' && types.length > 0 && !types.includes(resource.type.code)) {
        fail(`The search was for ${types.join(' or ')}, so a ${resource.type.code} is no match.`);
      }
    }
  }
}

/** All that a document or message needs is in it, and all that is in it is linked to its first entry. */
function checkClosure(bundle: Item, type: string, entries: readonly Item[], run: Run): void {
  const resources = entries.flatMap((entry) => entry.one('resource') ?? []);
  const first = resources[0]?.value;
  const neighbours = new Map<unknown, unknown[]>();
  const link = (a: unknown, b: unknown): void => {
    remember(neighbours, a, () => []).push(b);
    remember(neighbours, b, () => []).push(a);
  };
  for (const resource of resources) {
    for (const item of resource.descendants()) {
      const url = item.type.code === 'Reference' ? item.text('reference') : pointerIn(item);
      if (url === undefined || url.startsWith('#')) continue;
      const [address = url, fragment] = url.split('#');
      const targets = candidatesFor(address, item, run);
      for (const target of targets) link(resource.value, target.value);
      const isNeeded = resource.value === first && MUST_BE_INCLUDED.test(definitionPath(item));
      if (isNeeded && targets.length === 0) {
        run.fail(item.path, 'dangling-reference', `The ${type} must include ${quote(url)}, and no entry has that URL.`);
      }
      if (fragment && targets[0] && item.parent?.text('url') === `${CORE}narrativeLink`) {
        checkNarrativeLink(item, targets[0], fragment, run);
      }
    }
  }
  const reached = new Set([first]);
  for (const value of reached) for (const next of neighbours.get(value) ?? []) reached.add(next);
  const linked = bundle.get('link').map((one) => one.text('url'));
  for (const resource of resources) {
    if (reached.has(resource.value) || linked.includes(`${resource.type.code}/${resource.text('id')}`)) continue;
    const message = `No reference links this entry to the first one of the ${type}.`;
    const path = resource.parent?.path ?? resource.path;
    if (type === 'document') run.fail(path, 'unlinked-entry', message);
    else run.warn(path, { code: 'unlinked-entry', message });
  }
}

const pointerIn = ({ type, value }: Item): string | undefined =>
  (type.code === 'uri' || type.code === 'url') && typeof value === 'string' ? value : undefined;

const definitionPath = ({ parent, member }: Item): string => `${parent?.structure.path}.${member?.key}`;

function checkNarrativeLink(item: Item, target: Item, fragment: string, run: Run): void {
  const matches = run.document.anchors.filter(
    (anchor) => anchor.name === fragment && anchor.item.rootResource.value === target.value,
  ).length;
  if (matches === 1) return;
  const message = `The link must find one ${quote(`#${fragment}`)} in the ${target.type.code}, and finds ${matches}.`;
  run.fail(item.path, 'invalid-narrative', message);
}
