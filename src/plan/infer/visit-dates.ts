import { groupBy, sole, unique } from '../../collections.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { slugInScript, UniqueNames } from '../../input/names.js';
import { quote } from '../../wording.js';
import type { Basis } from '../basis.js';
import { assumed, inferred, revise, stated } from '../basis.js';
import { MAIN_VISIT } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { isVisitDate } from '../row.js';

const NO_DATE = '(no date)';

const isTimeless = ({ resourceType }: PlanRow): boolean => traitsOf(resourceType).isTimeless === true;
const inVisit = (row: PlanRow, visit: string | undefined, basis?: Basis): PlanRow =>
  revise(row, { visit }, { visit: visit === undefined ? undefined : basis });

/** Settles the visit of rows outside any block, and of groups that have no date. */
export function dateVisits(labelled: readonly PlanRow[], planning: Planning): PlanRow[] {
  const { rows, mainVisits } = nameLooseDates(
    labelled.map((row) => (isTimeless(row) ? inVisit(row, undefined) : row)),
    planning,
  );
  const dates = rows.filter(isVisitDate);
  // A lone visit without a number is the form's visit, even when its date stands in a group.
  const lone = sole(dates.filter(({ visit = '', repeats }) => !/\d/.test(visit) && !repeats));
  const mainFor = ({ person }: PlanRow): PlanRow | undefined =>
    mainVisits.get(person) ?? [...mainVisits.values()][0] ?? lone;
  const undated = [...groupBy(rows, ({ visit }) => visit)].filter(
    ([visit, members]) => visit !== undefined && !members.some(isVisitDate),
  );
  const datings = new Map(
    undated.map(([visit, members]) => [visit, dateGroup(members, mainFor(members[0]), planning)]),
  );
  const isLoose = (row: PlanRow): boolean => row.visit === undefined && !isTimeless(row);
  const needsEncounter = rows.some(
    (row) => isLoose(row) && row.resourceType === 'Encounter' && (dates.length === 0 || /^identifier/i.test(row.path)),
  );
  const placed = rows.map((row) => {
    const joins = datings.get(row.visit)?.joins;
    if (joins) return inVisit(row, joins.visit, joins.basis);
    if (!isLoose(row)) return row;
    const main = mainFor(row);
    const basis = main?.basis.visit?.question
      ? main.basis.visit
      : assumed("It is in no group, so it belongs to the form's main visit.");
    return inVisit(row, main?.visit ?? (needsEncounter ? MAIN_VISIT : undefined), basis);
  });
  const all = [...placed, ...[...datings.values()].flatMap(({ date }) => date ?? [])];
  const forEach = inferred(
    'What is said of the Encounter in a form that has only numbered ones holds for each of them.',
  );
  return all.flatMap((row) =>
    row.resourceType === 'Encounter' && row.visit === undefined
      ? all.filter(isVisitDate).map(({ visit }) => inVisit(row, visit, forEach))
      : row,
  );
}

/** Gives each Encounter date outside a block its visit. `mainVisits` has the date of each person's main one. */
function nameLooseDates(
  rows: readonly PlanRow[],
  planning: Planning,
): { rows: PlanRow[]; mainVisits: Map<string, PlanRow> } {
  const names = new UniqueNames(
    '-',
    rows.flatMap(({ visit }) => visit ?? []),
  );
  const loose = rows.filter((row) => isVisitDate(row) && row.visit === undefined);
  const named = new Map<PlanRow, PlanRow>();
  const mainVisits = new Map<string, PlanRow>();
  for (const [person, dates] of groupBy(loose, (date) => date.person)) {
    const [first, second] = dates;
    const chosen =
      second &&
      planning.ask(first.source, {
        kind: 'visit-date',
        question: 'Which date belongs to the fields that are in no group?',
        candidates: unique(dates.map(({ key }) => key)),
        default: first.key,
        why: 'It comes first in the dictionary.',
      });
    const main = dates.find(({ key }) => key === chosen?.answer) ?? first;
    const mainName = loose.length > dates.length ? `${MAIN_VISIT}-${person}` : MAIN_VISIT;
    for (const date of dates) {
      const visit = names.claim(date === main ? mainName : slugInScript(date.field) || 'visit');
      const placed = inVisit(date, visit, chosen?.basis ?? stated());
      named.set(date, placed);
      if (date === main) mainVisits.set(person, placed);
    }
  }
  return { rows: rows.map((row) => named.get(row) ?? row), mainVisits };
}

/** A group without an Encounter date joins the main visit, is dated by a field of its own, or stays undated. */
function dateGroup(
  members: [PlanRow, ...PlanRow[]],
  main: PlanRow | undefined,
  planning: Planning,
): { joins?: { visit?: string; basis: Basis }; date?: PlanRow } {
  const [{ visit = '', source }] = members;
  const own = members.filter(({ type }) => type === 'date' || type === 'datetime');
  const isSection =
    main !== undefined && !/\d/.test(visit) && !members.some(({ resourceType }) => resourceType === 'Encounter');
  const candidates = unique([main?.key ?? [], own.map(({ key }) => key), NO_DATE].flat());
  const chosen = sole(candidates)
    ? undefined
    : planning.ask(source, {
        kind: 'visit-date',
        question: `The group ${quote(visit)} has no Encounter date. Which field dates it?`,
        candidates,
        default: isSection ? main.key : NO_DATE,
        why: isSection
          ? 'A group without a number is taken for a section of the one visit.'
          : 'A date is never assumed.',
      });
  if (main && chosen?.answer === main.key) return { joins: { visit: main.visit, basis: chosen.basis } };
  const date = own.find(({ key }) => key === chosen?.answer);
  if (date) {
    const changes = {
      resourceType: 'Encounter',
      path: 'period.start',
      system: undefined,
      code: undefined,
      instance: undefined,
    };
    return {
      date: revise(date, changes, {
        resource: chosen?.basis,
        path: chosen?.basis,
        code: undefined,
        instance: undefined,
      }),
    };
  }
  const message = `The visit ${quote(visit)} has no date, so it counts as held whenever one of its fields has a value.`;
  planning.warn(members[0], {
    code: 'visit-without-date',
    message,
    fix: 'Add a row for Encounter period.start to the group.',
  });
  return {};
}
