import { groupBy, sole, unique } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import { fold, slug, UniqueNames } from '../input/names.js';
import { quote } from '../wording.js';
import type { Planning, PlanRow } from './planning.js';

/** The visit of a form that has one, or of the fields outside its numbered blocks. */
export const MAIN_VISIT = 'main';

const NO_DATE = '(no date)';

/** They describe people and places, whatever the visit. */
export const TIMELESS_TYPES = ['Patient', 'EpisodeOfCare', 'RelatedPerson'];

export function isVisitDate({ resourceType, path, type }: PlanRow): boolean {
  const isDate = type === undefined || type === 'date' || type === 'datetime';
  return resourceType === 'Encounter' && (path === '' ? isDate : /^period(\.start)?$/i.test(withoutIndexes(path)));
}

/** The numbered parts of a name: kf1 in kf1_suhu and suhu_kf_1. A bare number at either end counts as _1 or as 1. */
function numberedParts(field: string): { named: string[]; bare: string[] } {
  const name = fold(field.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).replace(/(sp|sa|c|fi)?o2|b12|a1c/g, 'x');
  const named = [...name.matchAll(/(\p{L}+)[_ -]?0*(\d+)/gu)].map(([, word, number]) => `${word}${number}`);
  const ends = [/^0*(\d+)[\W_]/.exec(name)?.[1]?.concat('_'), /[\W_]?\d+$/.exec(name)?.[0].replace(/^[\W_]/, '_')];
  return { named, bare: ends.flatMap((end) => end ?? []) };
}

/** The blocks that have an Encounter date of their own, each with the parts of a name that put a field in it. */
function numberedBlocks(entries: readonly PlanRow[]): { name: string; parts: string[] }[] {
  const ungrouped = entries.filter(({ group }) => group === undefined);
  const partsElsewhere = new Set(
    ungrouped.filter((entry) => !isVisitDate(entry)).flatMap(({ field }) => Object.values(numberedParts(field)).flat()),
  );
  return ungrouped.filter(isVisitDate).flatMap(({ field }) => {
    const { named, bare } = numberedParts(field);
    const [parts] = [named, bare]
      .map((list) => list.filter((part) => partsElsewhere.has(part)))
      .filter((list) => list.length > 0);
    const chosen = parts ?? named;
    return chosen.length > 0 ? { name: slug(chosen.join(' ')), parts: chosen } : [];
  });
}

/** Whether a part is later in the series of another, as kf2 is in that of kf1. */
function follows(part: string, earlier: string): boolean {
  const [[word, number], [otherWord, otherNumber]] = [part.split(/(\d+)$/), earlier.split(/(\d+)$/)];
  return word === otherWord && Number(number) > Number(otherNumber);
}

/** The visit that each entry's group or name gives it. */
export function labelVisits(entries: readonly PlanRow[]): Map<PlanRow, string | undefined> {
  const blocks = numberedBlocks(entries).sort((a, b) => b.parts.length - a.parts.length);
  const dated = blocks.flatMap(({ parts }) => sole(parts) ?? []);
  const groups = unique(entries.flatMap(({ group }) => (group === undefined ? [] : fold(group))));
  const names = new UniqueNames('-');
  const groupNames = new Map(groups.map((group) => [group, names.claim(slug(group) || 'visit')]));
  return new Map(
    entries.map((entry) => {
      if (entry.group !== undefined) return [entry, groupNames.get(fold(entry.group))];
      const { named, bare } = numberedParts(entry.field);
      const fitting = blocks.filter(({ parts }) => parts.every((part) => [...named, ...bare].includes(part)));
      const closest = fitting.filter(({ parts }) => parts.length === fitting[0]?.parts.length);
      // In k2_vit_k1 and vit_k1_k2, the visit is the part that the name starts with, or else ends with.
      const outer = /^\p{L}+[_ -]?\d/u.test(entry.field) ? named[0] : named.at(-1);
      const block = closest.find(({ parts }) => parts.includes(outer ?? '')) ?? closest[0];
      // After kf1, a kf2 without a date is another visit, and must not get the date of the main one.
      const undated = isVisitDate(entry)
        ? undefined
        : named.find((part) => dated.some((other) => follows(part, other)));
      return [entry, block?.name ?? (undated && slug(undated))];
    }),
  );
}

/** An entry with the person and the visit that it is about. */
export interface PlacedEntry extends PlanRow {
  person: string;
  visit?: string;
}

/** Settles the visit of entries outside any block, and of groups that have no date. */
export function settleVisits(labelled: readonly PlacedEntry[], planning: Planning): PlacedEntry[] {
  const entries = labelled.map((entry) => ({
    ...entry,
    visit: TIMELESS_TYPES.includes(entry.resourceType) ? undefined : entry.visit,
  }));
  const mainVisits = nameLooseDates(entries, planning);
  const dates = entries.filter(isVisitDate);
  // A lone visit without a number is the form's visit, even when its date stands in a group.
  const lone = sole(dates.filter(({ visit = '', repeats }) => !/\d/.test(visit) && !repeats));
  const mainFor = ({ person }: PlacedEntry): string | undefined =>
    mainVisits.get(person) ?? [...mainVisits.values()][0] ?? lone?.visit;
  const borrowedDates = [...groupBy(entries, ({ visit }) => visit)].flatMap(([visit, members]) => {
    if (visit === undefined || members.some(isVisitDate)) return [];
    const main = dates.find((date) => date.visit === mainFor(members[0]));
    return dateGroup(visit, members, main, planning);
  });
  const loose = entries.filter(
    ({ visit, resourceType }) => visit === undefined && !TIMELESS_TYPES.includes(resourceType),
  );
  const needsEncounter = loose.some(
    ({ resourceType, path }) => resourceType === 'Encounter' && (dates.length === 0 || /^identifier/i.test(path)),
  );
  for (const entry of loose) entry.visit = mainFor(entry) ?? (needsEncounter ? MAIN_VISIT : undefined);
  const all = [...entries, ...borrowedDates];
  const visits = all.filter(isVisitDate);
  // What is said of "the" Encounter in a form that has only numbered ones holds for each of them.
  return all.flatMap((entry) =>
    entry.resourceType === 'Encounter' && entry.visit === undefined
      ? visits.map(({ visit }) => ({ ...entry, visit }))
      : entry,
  );
}

/** Gives each Encounter date outside a block its visit. Returns each person's main one. */
function nameLooseDates(entries: PlacedEntry[], planning: Planning): Map<string, string> {
  const names = new UniqueNames(
    '-',
    entries.flatMap(({ visit }) => visit ?? []),
  );
  const loose = entries.filter((entry) => isVisitDate(entry) && entry.visit === undefined);
  const mainVisits = new Map<string, string>();
  for (const [person, dates] of groupBy(loose, (date) => date.person)) {
    const [first, second] = dates;
    const chosen = !second
      ? first.key
      : planning.ask(first.source, {
          kind: 'visit-date',
          question: 'Which date belongs to the fields that are in no group?',
          candidates: unique(dates.map(({ key }) => key)),
          default: first.key,
          why: 'It comes first in the dictionary.',
        });
    const main = dates.find(({ key }) => key === chosen);
    for (const date of dates) {
      date.visit = names.claim(
        date === main
          ? loose.length > dates.length
            ? `${MAIN_VISIT}-${person}`
            : MAIN_VISIT
          : slug(date.field) || 'visit',
      );
      if (date === main) mainVisits.set(person, date.visit);
    }
  }
  return mainVisits;
}

/** A group without an Encounter date joins the main visit, is dated by a field of its own, or stays undated. */
function dateGroup(
  visit: string,
  members: [PlacedEntry, ...PlacedEntry[]],
  main: PlacedEntry | undefined,
  planning: Planning,
): PlacedEntry[] {
  const own = members.filter(({ type }) => type === 'date' || type === 'datetime');
  const isSection =
    main !== undefined && !/\d/.test(visit) && !members.some(({ resourceType }) => resourceType === 'Encounter');
  const candidates = unique([main?.key ?? [], own.map(({ key }) => key), NO_DATE].flat());
  const chosen =
    sole(candidates) ??
    planning.ask(members[0].source, {
      kind: 'visit-date',
      question: `The group ${quote(visit)} has no Encounter date. Which field dates it?`,
      candidates,
      default: isSection ? main.key : NO_DATE,
      why: isSection ? 'A group without a number is taken for a section of the one visit.' : 'A date is never assumed.',
    });
  if (main && chosen === main.key) {
    for (const member of members) member.visit = main.visit;
    return [];
  }
  const date = own.find(({ key }) => key === chosen);
  if (date) {
    const reasons = [`It was chosen to date the visit ${visit}.`];
    return [
      {
        ...date,
        resourceType: 'Encounter',
        path: 'period.start',
        system: undefined,
        code: undefined,
        instance: undefined,
        reasons,
      },
    ];
  }
  const message = `The visit ${quote(visit)} has no date, so it counts as held whenever one of its fields has a value.`;
  planning.warn(members[0], {
    code: 'visit-without-date',
    message,
    fix: 'Add a row for Encounter period.start to the group.',
  });
  return [];
}
