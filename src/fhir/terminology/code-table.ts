import { groupBy, lazy, unique } from '../../collections.js';
import { fold } from '../../input/names.js';
import type { Coding } from '../structure.js';
import { ICD_10, LOINC, SNOMED_CT } from './systems.js';

export interface Concept {
  code: string;
  /** Its display first, then its other names. */
  names: string[];
  isRetired?: boolean;
}

/** Codes of one system, from one source. */
export interface CodeTable {
  system: string;
  /** Where the codes come from. It completes "does not exist in …". */
  source: string;
  /** The branches of which it holds every code, so that one which it lacks is wrong. See `branchOf`. */
  complete: readonly string[];
  /** All its codes, unless it is too large to list. */
  codes?: readonly string[];
  /** Walks through one that is too large to list. */
  concepts?(): Iterable<Concept>;
  find(code: string): Concept | undefined;
  /** The codes that have, or once had, a name with this `nameKey`. */
  codesNamed(key: string): string[];
}

export const MAIN_BRANCH = 'main';

/**
 * Parts of a system that are released apart: LOINC's terms, answers (LA), lists (LL), parts (LP) and groups (LG), and
 * SNOMED CT's international concepts and those of each extension's namespace.
 */
export function branchOf(system: string, code: string): string {
  if (system === LOINC) return /^L[ALPG]/.exec(code)?.[0] ?? MAIN_BRANCH;
  if (system === SNOMED_CT) return /(\d{7})10\d$/.exec(code)?.[1] ?? MAIN_BRANCH;
  return MAIN_BRANCH;
}

/** ICD-10's dagger and asterisk mark how a code is used, and are no part of it. */
export function listedCode({ system, code }: Coding): string {
  return system === ICD_10 ? code.replace(/[*†]$/, '') : code;
}

/** A name without its letter case and punctuation. */
export function nameKey(name: string): string {
  return (fold(name).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []).join(' ');
}

export function tableOf(about: Pick<CodeTable, 'system' | 'source' | 'complete'>, concepts: Concept[]): CodeTable {
  const byCode = new Map(concepts.map((concept) => [concept.code, concept]));
  const byName = lazy(() =>
    groupBy(
      concepts.flatMap(({ code, names }) => names.map((name) => ({ code, key: nameKey(name) }))),
      ({ key }) => key,
    ),
  );
  return {
    ...about,
    codes: [...byCode.keys()],
    find: (code) => byCode.get(code),
    codesNamed: (key) => (byName().get(key) ?? []).map(({ code }) => code),
  };
}

export function conceptsOf({ codes = [], concepts, find }: CodeTable): Iterable<Concept> {
  return concepts?.() ?? codes.flatMap((code) => find(code) ?? []);
}

/** What several tables of one system say together. The first that names a code gives its display. */
export class HeldCodes {
  readonly #tables: readonly CodeTable[];

  constructor(tables: readonly CodeTable[]) {
    this.#tables = tables;
  }

  find(code: string): Concept | undefined {
    const found = this.#tables.flatMap((table) => table.find(code) ?? []);
    if (found.length === 0) return undefined;
    const names = unique(found.flatMap((concept) => concept.names));
    return { code, names, isRetired: found.some(({ isRetired }) => isRetired) };
  }

  /** The concepts in use that have this name. */
  named(name: string): Concept[] {
    const key = nameKey(name);
    if (key === '') return [];
    return unique(this.#tables.flatMap((table) => table.codesNamed(key)))
      .flatMap((code) => this.find(code) ?? [])
      .filter(({ names, isRetired }) => !isRetired && names.some((held) => nameKey(held) === key));
  }

  /** A table that would hold this code if it existed. */
  authorityOn(code: string): CodeTable | undefined {
    return this.#tables.find(({ system, complete }) => complete.includes(branchOf(system, code)));
  }
}

/** A concept in a message: `8310-5 "Body temperature"`. */
export function describeConcept({ code, names: [display] }: Concept): string {
  return display === undefined || display === code ? code : `${code} ${JSON.stringify(display)}`;
}
