import type { PersonDetails } from '../../convert/sequence/same-person.js';
import { comparePeople } from '../../convert/sequence/same-person.js';
import { fold } from '../../input/names.js';
import type { Likeness } from '../../input/person-names.js';
import { compareNames, isRealName } from '../../input/person-names.js';
import { WORDS } from '../../locales/words.js';
import { motherScheme, ownScheme } from '../../targets/national/countries.js';
import { type ExactResource, type Identifier, identifiersOf, objectsAt, textAt, textsAt } from '../resource.js';

/** What tells one person from another. */
export interface Person {
  identifiers: Identifier[];
  names: string[];
  birthDate?: string;
  gender?: string;
  /** From 1. Some servers write 0 for a single birth, and forms write it for want of an answer, so 0 says nothing. */
  birthOrder?: number;
  isTwin?: boolean;
}

export type MatchVerdict = 'same' | 'unsure' | 'other';

const DAY = 86_400_000;

/** No woman gives birth twice within this time, unless to twins. */
const ONE_DELIVERY = 140 * DAY;

/** A name that the server has masked is no name. */
export function personIn(patient: ExactResource): Person {
  const gender = textAt(patient, 'gender');
  const birthOrder = Number(textAt(patient, 'multipleBirthInteger')) || undefined;
  return {
    identifiers: identifiersOf(patient),
    names: objectsAt(patient, 'name')
      .flatMap((name) => [
        textAt(name, 'text') ?? '',
        [...textsAt(name, 'given'), ...textsAt(name, 'family')].join(' '),
      ])
      .filter((name) => name !== '' && !name.includes('**')),
    birthDate: textAt(patient, 'birthDate'),
    gender: gender === 'unknown' ? undefined : gender,
    birthOrder,
    isTwin: patient.multipleBirthBoolean === true || birthOrder !== undefined,
  };
}

/** The name as it is written, and without its title if it has one. */
export function spellingsOf(name: string): string[] {
  const [, first = '', rest = ''] = /^(\p{L}+)[\s.,]+(.+)$/u.exec(name) ?? [];
  return WORDS.people.titles.includes(fold(first)) ? [name, rest] : [name];
}

/** The titles with which a Patient's name may start, by the little that a server shows of it. */
export function possibleTitles(patient: ExactResource): string[] {
  const { titles } = WORDS.people;
  const [, start = '', mask = '*'] = /^(\p{L}*)(\*?)/u.exec(fold(textAt(patient, 'name.text') ?? '*')) ?? [];
  const fitting = titles.filter((title) => (mask ? title.startsWith(start) : title === start));
  // A search for the shorter finds the longer too.
  return fitting.filter((title) => !fitting.some((other) => other !== title && title.startsWith(other)));
}

/** A server may hide the digits of identifiers in what it returns. */
export const isMasked = (value: string): boolean => /[#*]{3}/.test(value);

function valuesIn({ identifiers }: Person, system: string): string[] {
  return identifiers.filter((identifier) => identifier.system === system).map(({ value }) => value);
}

export const nationalIdOf = ({ identifiers }: Person): Identifier | undefined =>
  identifiers.find(({ system, value }) => ownScheme(system)?.isWhole(value));

export const motherIdOf = ({ identifiers }: Person): Identifier | undefined =>
  identifiers.find(({ system, value }) => motherScheme(system)?.isWhole(value));

/** Numbers of two countries may be one person's. */
export const areRivals = (a: Identifier | undefined, b: Identifier | undefined): boolean =>
  a !== undefined && a.system === b?.system && a.value !== b.value;

const differ = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && b !== undefined && a !== b;
const agree = <T>(a: T | undefined, b: T | undefined): boolean => a !== undefined && a === b;
const isDay = (date: string | undefined): date is string => date?.length === 10;

/** A year or a month agrees with any day within it. */
function datesDiffer({ birthDate: a }: Person, { birthDate: b }: Person): boolean {
  return a !== undefined && b !== undefined && !a.startsWith(b) && !b.startsWith(a);
}

/** The best likeness of any two names. Nothing when one of the two has no name. */
function likeness(ours: readonly string[], theirs: readonly string[]): Likeness | undefined {
  const all = ours.flatMap((name) => theirs.map((other) => compareNames(name, other)));
  return (['equal', 'close', 'similar', 'different'] as const).find((grade) => all.includes(grade));
}

const realNames = ({ names }: Person): string[] => names.filter(isRealName);

/** For a candidate that a search by our national identifier did not find: any of its own is then another one. */
function hasOtherNationalId(ours: Person, theirs: Person): boolean {
  const scheme = ownScheme(nationalIdOf(ours)?.system);
  return (
    scheme !== undefined && valuesIn(theirs, scheme.system).some((value) => scheme.isWhole(value) || isMasked(value))
  );
}

function haveRivalIdentifiers(ours: Person, theirs: Person): boolean {
  return ours.identifiers.some(({ system, value }) => {
    const held = valuesIn(theirs, system).filter((other) => !isMasked(other));
    return held.length > 0 && !held.includes(value);
  });
}

const detailsOf = ({ birthDate = '', gender = '' }: Person, name = ''): PersonDetails => ({ name, birthDate, gender });

/**
 * Whether two people under one identifier may be two. A detail that disagrees is a doubt unless the name or the birth
 * date confirms the person. The sex confirms nobody, and a birth date does not make up for a wholly different name.
 */
export function isStranger(ours: Person, theirs: Person): boolean {
  const namesOf = (person: Person): string[] => (realNames(person).length > 0 ? realNames(person) : ['']);
  const names = likeness(realNames(ours), realNames(theirs));
  const isConfirmed =
    (names !== undefined && names !== 'different') || (isDay(ours.birthDate) && ours.birthDate === theirs.birthDate);
  return namesOf(ours).every((name) =>
    namesOf(theirs).every((other) => {
      const { differing, areTwo } = comparePeople(detailsOf(theirs, other), detailsOf(ours, name));
      return areTwo || (differing.length > 0 && !isConfirmed);
    }),
  );
}

/** Whether the name and the day of birth are both the same. */
export function isNamesake(ours: Person, theirs: Person): boolean {
  const names = likeness(realNames(ours), realNames(theirs));
  return (names === 'equal' || names === 'close') && isDay(ours.birthDate) && ours.birthDate === theirs.birthDate;
}

/** Whether any detail that both have differs. A baby that has since been named does not differ. */
export function contradicts(ours: Person, theirs: Person): boolean {
  const names = likeness(realNames(ours), realNames(theirs));
  return (
    names === 'similar' ||
    names === 'different' ||
    datesDiffer(ours, theirs) ||
    differ(ours.gender, theirs.gender) ||
    differ(ours.birthOrder, theirs.birthOrder) ||
    areRivals(nationalIdOf(ours), nationalIdOf(theirs)) ||
    areRivals(motherIdOf(ours), motherIdOf(theirs))
  );
}

/** Compares two people whom no identifier links. */
export function compareByDetails(ours: Person, theirs: Person): MatchVerdict {
  if (hasOtherNationalId(ours, theirs) || areRivals(motherIdOf(ours), motherIdOf(theirs))) return 'other';
  if (datesDiffer(ours, theirs) || differ(ours.birthOrder, theirs.birthOrder)) return 'other';
  const names = likeness(ours.names, theirs.names);
  if (names === undefined || names === 'different') return 'other';
  if (names === 'similar') return differ(ours.gender, theirs.gender) ? 'other' : 'unsure';
  const real = likeness(realNames(ours), realNames(theirs));
  const isNamed = real === 'equal' || (real === 'close' && !ours.isTwin && !theirs.isTwin);
  const isAlike = isDay(ours.birthDate) && ours.birthDate === theirs.birthDate && agree(ours.gender, theirs.gender);
  return isNamed && isAlike && !haveRivalIdentifiers(ours, theirs) ? 'same' : 'unsure';
}

/** Compares two children of one mother. Only a birth order or the very same name shows that they are not twins. */
export function compareSiblings(ours: Person, theirs: Person): MatchVerdict {
  if (hasOtherNationalId(ours, theirs) || differ(ours.birthOrder, theirs.birthOrder)) return 'other';
  const names = likeness(realNames(ours), realNames(theirs));
  const hasSameOrder = agree(ours.birthOrder, theirs.birthOrder);
  const apart = Math.abs(Date.parse(ours.birthDate ?? '') - Date.parse(theirs.birthDate ?? ''));
  if (datesDiffer(ours, theirs) && apart > ONE_DELIVERY) return names === 'equal' ? 'unsure' : 'other';
  if (hasSameOrder || names === 'equal') {
    const isBornTogether = isDay(ours.birthDate) && ours.birthDate === theirs.birthDate;
    return isBornTogether && !contradicts(ours, theirs) ? 'same' : 'unsure';
  }
  return names === 'different' || differ(ours.gender, theirs.gender) ? 'other' : 'unsure';
}
