import { closeSync, openSync, readFileSync, readSync } from 'node:fs';
import { lazy } from '../../collections.js';
import type { Definition } from './resources.js';

/** `resourceType url` → the byte range of the definition in `core.ndjson`. */
export type CoreIndex = Record<string, [offset: number, length: number]>;

const DATA = new URL('../../../data/r4/', import.meta.url);
const index = lazy((): CoreIndex => JSON.parse(readFileSync(new URL('core-index.json', DATA), 'utf8')));

export const coreUrls = (resourceType: string): string[] =>
  Object.keys(index()).flatMap((key) => (key.startsWith(`${resourceType} `) ? key.slice(resourceType.length + 1) : []));

/** A profile, extension, value set or code system of the R4 specification. */
export function coreDefinition(resourceType: string, url: string): Definition | undefined {
  const range = index()[`${resourceType} ${url}`];
  if (!range) return undefined;
  const [offset, length] = range;
  const bytes = Buffer.allocUnsafe(length);
  const file = openSync(new URL('core.ndjson', DATA), 'r');
  try {
    readSync(file, bytes, 0, length, offset);
  } finally {
    closeSync(file);
  }
  return JSON.parse(bytes.toString());
}
