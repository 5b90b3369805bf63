/** Finds what a reference points to within the document, by R4's rules for contained resources and Bundles. */
import { remember, sole } from '../../collections.js';
import { isResourceType } from '../definitions.js';
import { CORE } from '../profiles/canonical.js';
import { type Item, NONE } from './item.js';
import { isAbsoluteUri } from './primitives.js';
import type { Run } from './run.js';

const RESTFUL = /^(https?:\/\/.*\/)?([A-Z][A-Za-z]+)\/([A-Za-z\d.-]{1,64})(?:\/_history\/([A-Za-z\d.-]{1,64}))?$/;

export interface RestfulUrl {
  base?: string;
  type: string;
  id: string;
  version?: string;
}

export function parseRestful(url: string): RestfulUrl | undefined {
  const [, base, type = '', id = '', version] = RESTFUL.exec(url) ?? [];
  return isResourceType(type) ? { base, type, id, version } : undefined;
}

/** The resource type that a literal or conditional reference names. */
export function typeNamedBy(reference: string): string | undefined {
  const searched = /^([A-Z][A-Za-z]+)\?/.exec(reference)?.[1];
  return searched && isResourceType(searched) ? searched : parseRestful(reference)?.type;
}

/** `item` is a Reference, or a primitive that holds a URL. */
export function resolveReference(item: Item, run: Run): Item | undefined {
  const url = typeof item.value === 'string' ? item.value : item.text('reference');
  return url === undefined ? undefined : sole(candidatesFor(url, item, run));
}

export function candidatesFor(url: string, from: Item, run: Run): readonly Item[] {
  const home = from.rootResource;
  if (url === '#') return [home];
  if (url.startsWith('#')) return home.get('contained').filter((one) => one.text('id') === url.slice(1));
  for (let inner = home; inner.parent; inner = inner.parent.resource) {
    const found = findIn(indexOf(inner.parent.resource, run), url, inner.parent.text('fullUrl'));
    if (found.length > 0) return found;
  }
  return home.type.code === 'Parameters' ? findIn(indexOf(home, run), url) : NONE;
}

function findIn(index: ReadonlyMap<string, Item[]>, url: string, ownUrl = ''): readonly Item[] {
  const restful = url.startsWith('urn:') ? undefined : parseRestful(url);
  if (!restful) return (isAbsoluteUri(url) && index.get(url)) || NONE;
  const { base = parseRestful(ownUrl)?.base ?? '', type, id, version } = restful;
  // As HL7's validator does, an entry known by a URN may name another by the last part of its URN.
  const byUrn = ownUrl.startsWith('urn:') && !restful.base ? ownUrl.replace(/[^:]*$/, id) : '';
  // Only a UUID is so surely meant that another type is a fault of the reference.
  const isMeant = (one: Item): boolean => one.type.code === type || byUrn.startsWith('urn:uuid:');
  const found = index.get(`${base}${type}/${id}`) ?? index.get(byUrn)?.filter(isMeant) ?? NONE;
  return version ? found.filter((one) => (one.one('meta')?.text('versionId') ?? version) === version) : found;
}

function indexOf(holder: Item, run: Run): ReadonlyMap<string, Item[]> {
  return remember(run.document.indexes, holder.value, () => {
    const index = new Map<string, Item[]>();
    for (const [url, resource] of addressesIn(holder)) if (url) remember(index, url, () => []).push(resource);
    return index;
  });
}

function* addressesIn(holder: Item): Generator<[url: string | undefined, resource: Item]> {
  for (const entry of holder.type.code === 'Bundle' ? holder.get('entry') : NONE) {
    const resource = entry.one('resource');
    if (resource) yield [entry.text('fullUrl'), resource];
  }
  for (const parameter of [...holder.get('parameter'), ...holder.get('part')]) {
    const resource = parameter.one('resource');
    yield* addressesIn(parameter);
    if (!resource?.isResource) continue;
    const named = parameter.get('extension').find((one) => one.text('url') === `${CORE}parameters-fullUrl`);
    yield [named?.text('valueUri'), resource];
    yield [`${resource.type.code}/${resource.text('id')}`, resource];
    if (resource.type.code === 'Bundle') yield* addressesIn(resource);
  }
}
