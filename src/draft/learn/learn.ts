/** Fills a draft's open rows from the rows that the team has already accepted. */
import { groupBy, unique } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { IGNORE, SKIP } from '../../dictionary/dictionary.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import { unitOf } from '../../fhir/terminology/units.js';
import type { Option } from '../../functions/options.js';
import { fold } from '../../input/names.js';
import { listSome, quote } from '../../wording.js';
import { type DraftCells, type DraftPass, type DraftRow, draftCells, isOpenRow, need } from '../draft.js';
import { propose } from '../form-rows.js';
import { withFaultsMarked } from '../trial.js';
import { learntOptions, mappingCells, optionsCell } from './cells.js';
import { type FieldTraits, likeness, splitVisit, traitsOf } from './likeness.js';
import { readTeachers, type Teacher } from './sources.js';

/** What one source does with one field, which may have several rows. */
interface Lesson {
  teacher: Teacher;
  rows: [DictionaryRow, ...DictionaryRow[]];
  traits: FieldTraits;
}

/** A known row, fitted to a drafted one. */
interface LearntRow {
  cells: DraftCells;
  options: Option[];
  absent: string[];
}

interface Learner {
  hasField(field: string): boolean;
  isFromSamples: boolean;
  hasMotherAndBaby: boolean;
}

function lessonsOf(teacher: Teacher): Lesson[] {
  const mapped = teacher.rows.filter(({ field, resources }) => field && resources[0] && resources[0] !== SKIP);
  return [...groupBy(mapped, ({ field }) => field).values()].map((rows) => {
    const [{ field, description, type, unit, subject }] = rows;
    const traits = traitsOf({ field, description, type: rows.length === 1 ? type : undefined }, unit);
    return { teacher, rows, traits: { ...traits, person: subject ?? traits.person } };
  });
}

function subjectFor(own: FieldTraits, known: DictionaryRow, lesson: Lesson, learner: Learner): string | undefined {
  if (own.person !== 'mother' && own.person !== 'baby')
    return own.name === lesson.traits.name ? known.subject : undefined;
  return known.subject ?? (learner.hasMotherAndBaby && known.resources[0] !== 'Encounter' ? own.person : undefined);
}

function fitted(row: DraftRow, own: FieldTraits, lesson: Lesson, learner: Learner): LearntRow[] {
  const given = draftCells(row);
  // A part of a key would give different records one id.
  const hasKey = lesson.teacher.rows.every(({ isKey, field }) => !isKey || learner.hasField(field));
  // What a mother shares with her baby, such as an address, must not give a form without one a second patient.
  const hers = lesson.rows.filter(({ subject }) => subject !== 'baby');
  return (learner.hasMotherAndBaby || hers.length === 0 ? lesson.rows : hers).map((known) => {
    const { cells, absent } = mappingCells(known, learner.hasField);
    const options = learntOptions(given, known.options, !learner.isFromSamples);
    const isMeasured = known.resources[0] === 'Observation' && !known.path.startsWith('valueInteger');
    const isOfOtherVisit = known.instance !== undefined && own.visit !== lesson.traits.visit;
    const hasOwnType =
      !learner.isFromSamples && !known.refersTo && lesson.rows.length === 1 && known.type !== 'boolean';
    const all: DraftCells = {
      ...cells,
      type: (hasOwnType && given.type) || cells.type,
      unit: given.unit || (known.unit ?? (isMeasured && known.type === 'numeric' ? lesson.traits.unit : undefined)),
      options: optionsCell(options),
      subject: given.subject || subjectFor(own, known, lesson, learner),
      instance: isOfOtherVisit ? `${own.visit} ${splitVisit(known.instance ?? '').stem}`.trim() : known.instance,
      when: given.when && cells.when && given.when !== cells.when ? `(${given.when}) and (${cells.when})` : cells.when,
      key: [known.isKey && hasKey && 'yes', known.isShared && 'shared'].filter(Boolean).join('; '),
      missing: given.missing || cells.missing,
    };
    return { cells: Object.fromEntries(Object.entries(all).filter(([, text]) => text)), options, absent };
  });
}

/** What must be equal for two sources to agree. The type settles which `value` it is. */
function targetOf({ cells }: LearntRow): string {
  const { resource, path = '', code_system, code, subject, value } = cells;
  const element = withoutIndexes(path).replace(/^value(\[x\]|[A-Z]\w+)?(\.value)?$/, 'value');
  // A form without a baby does not say that its patient is the mother.
  return [resource, element, code_system, code, subject !== 'mother' && subject, value].filter(Boolean).join(' ');
}

/** The things on which the rows differ, each as a way to tell what a row says of it. */
function disputesAmong(rows: readonly LearntRow[]): ((row: LearntRow) => string | undefined)[] {
  const meaningOf = (answer: string) => (row: LearntRow) => {
    const option = row.options.find((it) => it.answer === answer);
    const meaning = option?.code ?? (row.cells.code ? undefined : option?.display);
    return meaning && `${answer}=${meaning}`;
  };
  const answers = unique(rows.flatMap(({ options }) => options.map(({ answer }) => answer)));
  const readings = [({ cells }: LearntRow) => cells.unit, ...answers.map(meaningOf)];
  return readings.filter((read) => unique(rows.flatMap((row) => read(row) ?? [])).length > 1);
}

const namesOf = (lessons: readonly Lesson[]): string => listSome(unique(lessons.map(({ teacher }) => teacher.name)), 3);

function learn(row: DraftRow, own: FieldTraits, lessons: readonly Lesson[], learner: Learner): DraftRow[] {
  const taught = lessons.map((lesson) => ({ lesson, rows: fitted(row, own, lesson, learner) }));
  const disputes = disputesAmong(taught.flatMap(({ rows }) => rows.slice(0, 1)));
  const told = (it: LearntRow): string => [targetOf(it), ...disputes.flatMap((read) => read(it) ?? [])].join(' ');
  const sides = [...groupBy(taught, ({ rows }) => rows.map(told).join(' and '))];
  if (sides.length > 1) {
    const said = sides.map(([text, side]) => `${text} in ${namesOf(side.map(({ lesson }) => lesson))}`);
    // With a resource the row is no longer open, so no later pass takes a side.
    const resources = unique(lessons.flatMap(({ rows }) => rows[0].resources)).filter((name) => name !== IGNORE);
    const cells = { ...row.cells, resource: resources.join(' or ') };
    return [need({ ...row, cells }, `The sources disagree: ${said.join('; ')}.`)];
  }
  const fullness = ({ rows }: (typeof taught)[number]): number => Object.keys(rows[0]?.cells ?? {}).length;
  const { lesson, rows } = taught.reduce((a, b) => (fullness(b) > fullness(a) ? b : a));
  const [{ field, description }] = lesson.rows;
  const isRelabelled = lesson.traits.label !== '' && lesson.traits.label !== own.label;
  const others = lessons.filter(({ teacher }) => teacher !== lesson.teacher);
  const source = `${quote(field)}${isRelabelled ? ` (${quote(description)})` : ''} in ${lesson.teacher.name}`;
  const why = `Learnt from ${source}${others.length > 0 ? `, as in ${namesOf(others)}` : ''}.`;
  return rows.map(({ cells, absent }) => {
    const learnt = propose(row, cells, why);
    const lack = `There it depends on ${listSome(unique(absent).map(quote))}, which this form lacks.`;
    return absent.length > 0 ? need(learnt, lack) : learnt;
  });
}

/** A code that the row already has is not replaced. */
function keepsCode({ code, code_system = '' }: DraftCells, { rows }: Lesson): boolean {
  return !code || rows.every((known) => known.code === code && known.system === canonicalSystem(code_system));
}

export const learnRows: DraftPass = async (draft, context) => {
  const { teachers, findings } = await readTeachers(context);
  if (teachers.length === 0) return { ...draft, findings: [...draft.findings, ...findings] };
  const lessons = teachers.flatMap(lessonsOf);
  const byStem = groupBy(lessons, ({ traits }) => traits.stem);
  const byLabel = groupBy(lessons, ({ traits }) => traits.label);
  const drafted = draft.rows.map((row) => ({ row, own: traitsOf(row, row.cells?.unit && unitOf(row.cells.unit)) }));
  const alike = groupBy(drafted, ({ own }) => `${own.person} ${own.label}`);
  const fields = new Set(draft.rows.map(({ field }) => fold(field)));
  const learner: Learner = {
    hasField: (field) => fields.has(fold(field)),
    isFromSamples: draft.source === 'samples',
    hasMotherAndBaby: ['mother', 'baby'].every((person) => drafted.some(({ own }) => own.person === person)),
  };

  const closestTo = (row: DraftRow, own: FieldTraits): Lesson[] => {
    // A label that different questions share, such as "Please specify", tells none of them.
    const isTelling = own.label && alike.get(`${own.person} ${own.label}`)?.every((it) => it.own.stem === own.stem);
    const candidates = unique([...(byStem.get(own.stem) ?? []), ...((isTelling && byLabel.get(own.label)) || [])]);
    const byLikeness = groupBy(
      candidates.filter((lesson) => keepsCode(draftCells(row), lesson)),
      ({ traits, rows }) => likeness(own, traits, rows[0].resources[0] ?? '', learner.isFromSamples),
    );
    return byLikeness.get(Math.max(1, ...byLikeness.keys())) ?? [];
  };
  const rows = drafted.flatMap(({ row, own }) => {
    const closest = isOpenRow(row) ? closestTo(row, own) : [];
    return closest.length > 0 ? learn(row, own, closest, learner) : row;
  });
  const given = new Set(draft.rows);
  const tried = rows.every((row) => given.has(row)) ? rows : await withFaultsMarked(rows, context);
  return {
    ...draft,
    rows: rows.map((row, at) => (given.has(row) ? row : (tried[at] ?? row))),
    findings: [...draft.findings, ...findings],
  };
};
