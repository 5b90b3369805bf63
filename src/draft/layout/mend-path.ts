import { sole } from '../../collections.js';
import { extensionsIn, resourceNamed, resourcesOf } from '../../dictionary/resource-cell.js';
import {
  isPrimitive,
  isResourceType,
  type Member,
  membersOf,
  resourceTypes,
  structureAt,
  structureOf,
} from '../../fhir/definitions.js';
import { isIndex, splitPath } from '../../fhir/paths.js';
import { ownCodeKey, traitsOf } from '../../fhir/resource-types.js';
import type { Structure } from '../../fhir/structure.js';
import { similarName } from '../../input/names.js';
import { resolveSpelt } from '../../plan/infer/destination.js';
import { quote } from '../../wording.js';
import { DETAILS, detailNamed } from '../details.js';

export interface MendedPlace {
  cells: { resource: string; path: string; code_system?: string };
  why: string;
}

const squash = (name: string): string => name.toLowerCase().replace(/\[x\]$|[^a-z0-9]/g, '');
const capitalised = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

const exists = (resource: string, path: string): boolean =>
  resolveSpelt(resource, extensionsIn(path).path, []).problem === undefined;

/** The type that a name is, or is a slip for. A remark may follow it. */
function resourceMeant(name: string): string | undefined {
  const bare = name
    .replace(/\s*[([\n:].*/s, '')
    .replace(/\b(FHIR|R4)\b|\bresource\b/gi, '')
    .trim();
  return resourceNamed(bare) ?? similarName(bare.replaceAll(/[\s_-]/g, ''), resourceTypes());
}

const EXTENSION_URL = /(?<=extension)(?:\.where)?\((?:url\s*=\s*)?['"]?((?:https?|urn):[^()'"]+)['"]?\)/gi;

/** Many types have these, so none of them tells which element was left out. */
const COMMON_PARTS = ['id', 'code', 'system', 'display', 'text', 'value', 'unit', 'type', 'reference', 'start', 'end'];

/** FHIRPath, XPath, JSONPath, slices and arrows, each with what stands for it here. */
const NOTATIONS: [RegExp, (...parts: string[]) => string][] = [
  [/\s*\n.*|^\$\.|^\/+|\bf:|\/?@value$|[.;,]$/gs, () => ''],
  [/\.(?:ofType|as)\((\w+)\)|\s+as\s+(\w+)/g, (_, inner, outer) => `:${inner ?? outer}:`],
  [/(?:\[x\])?:(\w+):/g, (_, type) => capitalised(type)],
  [/\w+\[x\]:(\w+)/g, (_, key) => key],
  [/\.(?:where|first|last|single)\((?:[^()]|\([^()]*\))*\)|\s*\([^()]*\)|:\w[\w-]*/g, () => ''],
  [/\[(?!\d+\]|x\])[^\]]*\]/g, () => ''],
  [/\s*(?:->|=>|[/\\>→›])\s*/g, () => '.'],
];

/** Rewrites a path while each extension's URL, whose dots and slashes are no notation, stands there as {0}, {1}, …. */
function apartFromUrls(written: string, rewrite: (path: string) => string): string {
  const urls: string[] = [];
  const hidden = written.replace(EXTENSION_URL, (_, url) => `{${urls.push(url) - 1}}`);
  return rewrite(hidden).replace(/\{(\d+)\}/g, (_, at) => `(${urls[Number(at)]})`);
}

const inOurNotation = (written: string): string =>
  apartFromUrls(written, (path) =>
    NOTATIONS.reduce((text, [pattern, replace]) => text.replace(pattern, replace), path).trim(),
  );

function memberMeant(structure: Structure, name: string): { key: string; member: Member } | undefined {
  const members = [...membersOf(structure).values()];
  const choice = members.find(({ element, key }) => key !== element.name && squash(element.name) === squash(name));
  if (choice) return { key: choice.element.name, member: choice };
  const key = similarName(
    squash(name),
    members.map((member) => member.key),
  );
  const member = members.find((it) => it.key === key);
  // In a short name, one other letter makes another word.
  return member && (name.length > 4 || squash(name) === squash(member.key)) ? { key: member.key, member } : undefined;
}

/** Follows a path through its slips, and through one element that it leaves out at its start. */
function followLoosely(resource: string, path: string): string | undefined {
  const segments = splitPath(path);
  const follow = (from: Structure): string | undefined => {
    let structure: Structure | undefined = from;
    const keys: string[] = [];
    for (const segment of segments) {
      const [, name = segment, url = ''] = /^(extension)(\{\d+\})$/.exec(segment) ?? [];
      const found: ReturnType<typeof memberMeant> = structure && memberMeant(structure, name);
      if (!found && !isIndex(segment)) return undefined;
      keys.push((found?.key ?? name) + url);
      if (found) structure = isPrimitive(found.member.type.code) ? undefined : structureOf(found.member.type);
    }
    return keys.join('.');
  };
  const direct = follow(structureAt(resource));
  if (direct !== undefined) return direct;
  const through = [...membersOf(structureAt(resource)).values()].flatMap(({ key, type }) => {
    const inner = isPrimitive(type.code) || key === 'contained' ? undefined : follow(structureOf(type));
    return inner === undefined ? [] : { key, path: `${key}.${inner}` };
  });
  const own = through.find(({ key }) => key === ownCodeKey(resource));
  // A bare "coding" is the resource's own code. That of an Observation names the question, and the answer is its value.
  if (own) return traitsOf(resource).value ?? own.key;
  if (path === 'code') return ownCodeKey(resource);
  if (path === 'date') return traitsOf(resource).date;
  return COMMON_PARTS.includes(path) ? undefined : sole(through)?.path;
}

function pathMeant(resource: string, written: string): string | undefined {
  const [head = '', ...rest] = inOurNotation(written).split('.');
  const isHead = rest.length > 0 && !membersOf(structureAt(resource)).has(head) && resourceMeant(head) === resource;
  const path = (isHead ? rest : [head, ...rest]).join('.');
  if (path === '' || exists(resource, path)) return path;
  const detail = DETAILS[detailNamed(path)?.detail ?? 'bookkeeping'];
  if (detail.resource === resource) return detail.path;
  const follow = (text: string): string =>
    followLoosely(resource, text) ?? followLoosely(resource, text.replace(/\s+/g, '.')) ?? '';
  const followed = apartFromUrls(path, follow);
  return followed && exists(resource, followed) ? followed : undefined;
}

/** What a resource and a path were meant to be. Nothing when they are right, or nothing shows it. */
export function mendPlace(resourceCell: string, pathCell: string): MendedPlace | undefined {
  const { resources, unknown, path: written } = resourcesOf(resourceCell, pathCell);
  const [named, second] = resources;
  const isSplit = unknown.length > 0 && pathCell === '' && second !== undefined;
  if (second !== undefined && !isSplit) return undefined;
  // With a slash or an arrow, the resource's cell may hold the path too.
  const path =
    isSplit || (written === '' && unknown.length > 0)
      ? inOurNotation(resourceCell.replace(/^(\w+)\s*\(([a-z][\w.[\]]*)\)$/, '$1.$2'))
      : written;
  const [head = '', ...rest] = inOurNotation(path).split('.');
  const ofPath =
    rest.length > 0 && /^[A-Z]/.test(head) ? resourceMeant(head) : rest.length > 0 ? resourceNamed(head) : undefined;
  const resource = (named && resourceMeant(named)) ?? ofPath;
  if (resource === undefined || !isResourceType(resource)) return undefined;
  const isResourceRight = resource === named;
  const relative = path !== written && rest.length === 0 ? '' : path;
  const isPathRight = relative === written && (written === '' || exists(resource, written));
  const meant = isPathRight ? written : pathMeant(resource, relative);
  if (isResourceRight && (isPathRight || meant === undefined)) return undefined;
  if (named === undefined && meant === undefined) return undefined;
  const [, system] = /identifier\W+(?:where\W+)?system\s*=\s*['"]([^'"]+)/i.exec(path) ?? [];
  const why = [
    isResourceRight || named === undefined ? [] : `${quote(resourceCell)} is taken for ${resource}.`,
    isPathRight || !meant || (pathCell || path) === `${resource}.${meant}`
      ? []
      : `The path ${JSON.stringify(pathCell || path)} is taken for ${resource}.${meant}.`,
  ];
  return {
    cells: { resource, path: meant ?? written, ...(system && { code_system: system }) },
    why: why.flat().join(' '),
  };
}
