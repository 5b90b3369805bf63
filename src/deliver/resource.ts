import { stringify } from 'lossless-json';
import { valuesAt } from '../fhir/paths.js';
import { subjectElement } from '../fhir/resource-types.js';
import { parseJson } from '../input/json.js';
import { isList, isObject, textOf, type Value, type ValueObject } from '../input/value.js';

/** A FHIR resource, parsed so that its numbers keep their digits. */
export type ExactResource = ValueObject;

export const parseResource = (json: string): ExactResource => parseJson(json) as ExactResource;
export const formatResource = (resource: ExactResource): string => stringify(resource) as string;

export const textsAt = (json: Value, path: string): string[] => (valuesAt(json, path) as Value[]).map(textOf);
export const textAt = (json: Value, path: string): string | undefined => textsAt(json, path)[0] || undefined;
export const objectsAt = (json: Value, path: string): ValueObject[] => valuesAt(json, path).filter(isObject);

/** `Type/id`. */
export const addressOf = ({ resourceType, id }: ExactResource): string => `${textOf(resourceType)}/${textOf(id)}`;
export const typeIn = (address: string): string => address.slice(0, address.indexOf('/'));
export const idIn = (address: string): string => address.slice(address.indexOf('/') + 1);

/** An id that is safe in a URL's path. FHIR's own rule would allow `..`. */
export const isId = (text: string): boolean => /^(?!\.+$)[\w.-]{1,128}$/.test(text);

export interface Identifier {
  system: string;
  value: string;
}

export function identifiersOf(resource: ExactResource): Identifier[] {
  return objectsAt(resource, 'identifier')
    .map(({ system, value }) => ({ system: textOf(system), value: textOf(value) }))
    .filter(({ system, value }) => system !== '' && value !== '');
}

export function hasIdentifier(resource: ExactResource, { system, value }: Identifier): boolean {
  return identifiersOf(resource).some((own) => own.system === system && own.value === value);
}

/** The reference to whom a resource is about. */
export function subjectOf(resource: ExactResource): string | undefined {
  const element = subjectElement(textOf(resource.resourceType));
  return element && textAt(resource, `${element.key}.reference`);
}

/** Points references at the server's resources. A quotation mark within a value is escaped, so no value can match. */
export function withReferences(json: string, addresses: ReadonlyMap<string, string>): string {
  if (addresses.size === 0) return json;
  return json.replace(/"reference":"([^"\\]+)"/g, (whole, reference: string) => {
    const address = addresses.get(reference);
    return address === undefined ? whole : `"reference":${JSON.stringify(address)}`;
  });
}

export function referencesIn(value: Value): string[] {
  if (isList(value)) return value.flatMap(referencesIn);
  if (!isObject(value)) return [];
  return Object.entries(value).flatMap(([key, inner]) =>
    key === 'reference' && typeof inner === 'string' ? inner : referencesIn(inner),
  );
}

/** Its `meta.source`, with and without the id of the request, which HAPI adds after a `#`. */
export const sourcesOf = (resource: ExactResource): string[] =>
  textsAt(resource, 'meta.source').flatMap((source) => [source, source.replace(/#\w*$/, '')]);

/** Whether a resource came from this record. */
export const isFrom = (resource: ExactResource, { source }: { source?: string } = {}): boolean =>
  source !== undefined && sourcesOf(resource).includes(source);
