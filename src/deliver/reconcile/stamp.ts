import { groupBy } from '../../collections.js';
import type { Value, ValueObject } from '../../input/value.js';
import { isList, isNumeric, isObject, listOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { objectsAt, textAt } from '../resource.js';
import { digest } from '../submission.js';
import { isRetracted } from './retraction.js';

/**
 * A stamp is a note in a resource's `meta` of what fhirloom wrote there. A run that finds the content as stamped knows
 * that nobody has changed it since, even when the log is lost. It is no tag, since HAPI keeps every tag for ever.
 */

const STAMP_URL = 'https://fhirloom.invalid/StructureDefinition/written';
const DIGEST_LENGTH = 12;
/** It starts the digest of a value that was written before the server had given ids to what it refers to. */
const UNRESOLVED = '~';

/** The stamp of a shared resource that was retracted because no record gave it any more. */
export const WITHDRAWN = 'withdrawn';

/** One text for all the ways in which a server may order the keys and write the numbers. */
function canonical(value: Value, blanksReferences: boolean): string {
  if (isList(value)) return `[${value.map((item) => canonical(item, blanksReferences)).join()}]`;
  if (isNumeric(value)) return String(Number(value.toString()));
  if (!isObject(value)) return JSON.stringify(value);
  let text = '{';
  for (const key of Object.keys(value).sort()) {
    const inner = value[key];
    if (inner === undefined || (blanksReferences && key === 'reference' && typeof inner === 'string')) continue;
    text += `${key}:${canonical(inner, blanksReferences)},`;
  }
  return `${text}}`;
}

export const unresolvedDigestOf = (value: Value): string =>
  UNRESOLVED + digest([canonical(value, true)], DIGEST_LENGTH);

export function digestOf(value: Value): string {
  const text = canonical(value, false);
  return text.includes('reference:"urn:uuid:') ? unresolvedDigestOf(value) : digest([text], DIGEST_LENGTH);
}

export const isUnresolved = (digest: string): boolean => digest.startsWith(UNRESOLVED);

export const isDigestOf = (known: string | undefined, value: Value): boolean =>
  known !== undefined && known === (isUnresolved(known) ? unresolvedDigestOf(value) : digestOf(value));

/** What a resource says, without what a server adds by itself. */
export function contentOf({ id: _id, meta: _meta, text: _text, ...content }: ExactResource): ExactResource {
  return content;
}

export const contentDigestOf = (resource: ExactResource): string => digestOf(contentOf(resource));

const isStamp = ({ url }: ValueObject): boolean => url === STAMP_URL;

export const stampOf = (resource: ExactResource): string | undefined =>
  textAt(objectsAt(resource, 'meta.extension').find(isStamp), 'valueString');

export const versionOf = (resource: ExactResource): string | undefined => textAt(resource, 'meta.versionId');

export const isWithdrawn = (resource: ExactResource, logged?: string): boolean =>
  (stampOf(resource) ?? logged) === WITHDRAWN && isRetracted(resource);

/** The resource as it is sent: with this stamp or none, and without the server's own parts of `meta`. */
export function withStamp(resource: ExactResource, stamp: string | undefined): ExactResource {
  const { versionId: _, lastUpdated: __, extension, ...rest } = isObject(resource.meta) ? resource.meta : {};
  const others = listOf(extension).filter((it) => !isObject(it) || !isStamp(it));
  const extensions = stamp ? [...others, { url: STAMP_URL, valueString: stamp }] : others;
  const meta = extensions.length > 0 ? { extension: extensions, ...rest } : rest;
  return { ...resource, meta: Object.keys(meta).length > 0 ? meta : undefined };
}

/** The stamp of a merged resource says, for the digest of each value that fhirloom put there, which record did. */
export type Authorship = Map<string, string>;

export const templateMark = (template: string): string => `${digest([template], 4)}.`;
export const recordMark = (template: string, key: string): string => templateMark(template) + digest([key], 8);
/** Whether a mark is a template's alone, as that of a value which is made of several records' parts. */
export const isJoint = (mark: string): boolean => mark.endsWith('.');

export function readAuthorship(stamp = ''): Authorship {
  const groups = stamp.split(' ').map((group) => group.split(':'));
  return new Map(
    groups.flatMap(([author = '', values]) => values?.split(',').map((it) => [it, author] as const) ?? []),
  );
}

export function formatAuthorship(authors: Authorship): string {
  const groups = [...groupBy(authors, ([, author]) => author)];
  return groups.map(([author, values]) => `${author}:${values.map(([value]) => value).join()}`).join(' ');
}

/** One element of a resource, or one item of an element that is a list. */
export interface ElementValue {
  key: string;
  value: Value;
  digest: string;
}

export function valuesOf(resource: ExactResource): ElementValue[] {
  const { resourceType: _, ...content } = contentOf(resource);
  return Object.entries(content).flatMap(([key, element]) =>
    listOf(element).map((value) => ({ key, value, digest: digestOf([key, value]) })),
  );
}

/** The digest under which a value is known among these, if it is. */
export function knownAs(
  { key, value, digest }: ElementValue,
  known: { has(digest: string): boolean },
): string | undefined {
  return known.has(digest) ? digest : [unresolvedDigestOf([key, value])].find((other) => known.has(other));
}
