import { lazy } from '../collections.js';
import { isResourceType, resourceTypes } from '../fhir/definitions.js';
import type { Problem } from '../finding.js';
import { didYouMean, fold } from '../input/names.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { IGNORE, SKIP } from './dictionary.js';
import { saysNothing } from './vocabulary.js';

const resourcesByName = lazy(
  () =>
    new Map([
      ...resourceTypes().map((type) => [type.toLowerCase(), type] as const),
      ...WORDS.dictionary.ignore.map((word) => [word, IGNORE] as const),
      ...WORDS.dictionary.skip.map((word) => [word, SKIP] as const),
    ]),
);

export const resourceNamed = (name: string): string | undefined =>
  resourcesByName().get(fold(name).replaceAll(' ', ''));

const BETWEEN_RESOURCES = new RegExp(String.raw`[/|,]|\s${anyOf(WORDS.dictionary.or)}\s`);

/** A path may start with its resource, in either column, and "Condition or Observation" leaves the choice open. */
export function resourcesOf(
  resourceCell: string,
  pathCell: string,
): { resources: string[]; unknown: string[]; path: string } {
  const [resource = '', path = ''] = [resourceCell, pathCell].map((text) => (saysNothing(text) ? '' : text));
  const [named = '', ...inResource] = resource.split('.');
  const [head = '', ...rest] = path.split('.');
  const startsWithType = isResourceType(head) && (named === '' || resourceNamed(named) === head);
  const resources = (named || (startsWithType ? head : ''))
    .split(BETWEEN_RESOURCES)
    .map((name) => resourceNamed(name) ?? name.trim())
    .filter(Boolean);
  return {
    resources,
    unknown: resources.filter((name) => resourceNamed(name) === undefined),
    path: (startsWithType ? rest.join('.') : path) || inResource.join('.'),
  };
}

const NAMED_EXTENSION =
  /\b((?:modifier)?extension)(\[\d+\]|\.\d+)?(?:(?:\.where)?\s*\(\s*(?:url\s*=\s*)?['"]?([^\s()'"]+)['"]?\s*\))?(?=[.[]|$)/gi;

/** Takes the URLs out of `extension(url)`, one for each extension of the path. None when the path names none. */
export function extensionsIn(written: string): { path: string; extensionUrls?: (string | undefined)[] } {
  const urls: (string | undefined)[] = [];
  const path = written.replace(NAMED_EXTENSION, (_, key, index, url) => {
    urls.push(url);
    return key + (index ?? '');
  });
  return urls.some(Boolean) ? { path, extensionUrls: urls } : { path: written };
}

export function unknownResource(name: string): Problem {
  const message = `${quote(name)} is not an R4 resource type.`;
  return { code: 'unknown-resource-type', message, fix: didYouMean(name, resourceTypes()) };
}
