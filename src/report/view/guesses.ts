/** What the plan rests on that no cell states: inferences, defaults, and answers that no person gave. */
import { groupBy, unique } from '../../collections.js';
import type { Decision } from '../../decide/decisions.js';
import type { Column } from '../../dictionary/columns.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { type Basis, FACTS } from '../../plan/basis.js';
import { isBaby, type MappedField, type Mapping, type PlannedResource } from '../../plan/mapping.js';
import { count } from '../../wording.js';
import { type Concern, type ConcernKind, type ConcernSpot, foldSpots, spotOfField, spotOfRow } from './concerns.js';
import type { SourceSheet } from './source-sheet.js';

type CellOfFact = [column: Column, value?: (field: MappedField, mapping: Mapping) => string | undefined];

const CELL_OF_FACT: Readonly<Partial<Record<(typeof FACTS)[number], CellOfFact>>> = {
  field: ['field', ({ field }) => field],
  resource: ['resource', ({ resourceType }) => resourceType],
  instance: ['instance', ({ instance }) => instance],
  path: ['path', ({ path }) => path],
  code: ['code', ({ coding }) => coding?.code],
  system: ['code_system', ({ system }) => system],
  type: ['type', ({ type }) => type],
  unit: ['unit', ({ unit }) => unit],
  subject: [
    'subject',
    ({ subject }, { resources }) =>
      isBaby(subject) ? 'baby' : resources.some((it) => isBaby(it.subject)) ? 'mother' : undefined,
  ],
  visit: ['group', ({ visit }) => visit],
  answers: ['options'],
  value: ['value'],
  when: ['when'],
  missing: ['missing'],
  id: ['key'],
};

/** The cells at which a wrong guess changes what is said, and of whom: the gravest last. The others weigh less than any. */
const BY_WEIGHT: readonly (Column | undefined)[] = [
  undefined,
  'group',
  'instance',
  'resource',
  'missing',
  'unit',
  'code',
  'options',
  'subject',
];

const COLUMN_OF_QUESTION: Readonly<Record<string, Column>> = {
  'resource-type': 'resource',
  'coded-or-text': 'type',
  unit: 'unit',
  option: 'options',
  'field-name': 'field',
  subject: 'subject',
  'visit-date': 'group',
  'belongs-to': 'instance',
  'required-code': 'value',
};

const KIND_OF_BASIS: Readonly<Partial<Record<Basis['kind'], ConcernKind>>> = {
  inferred: 'inferred',
  default: 'assumption',
};

interface Guess {
  kind: ConcernKind;
  ground: string;
  spot: ConcernSpot;
}

function spotOf(field: MappedField, source: SourceSheet): ConcernSpot {
  const row = source.rowAt(field);
  return row ? spotOfRow(row, source) : spotOfField(field.field, source);
}

/** A fact that a Question settles is shown with that Question. */
function guessOn({ kind, ground = '', question }: Basis, spot: ConcernSpot): Guess[] {
  const concern = KIND_OF_BASIS[kind];
  return concern && !question ? [{ kind: concern, ground, spot }] : [];
}

function guessesAbout(field: MappedField, mapping: Mapping, source: SourceSheet): Guess[] {
  const facts = FACTS.flatMap((fact) => {
    const basis = field.basis[fact];
    return basis && KIND_OF_BASIS[basis.kind] ? { fact, basis } : [];
  });
  return [...groupBy(facts, ({ basis }) => `${basis.kind} ${basis.ground}`).values()].flatMap((alike) => {
    const [{ fact, basis }] = alike;
    const [column, read] = CELL_OF_FACT[fact] ?? [];
    // No single value states several facts.
    const cell = column && { column, value: alike.length === 1 ? read?.(field, mapping) : undefined };
    return guessOn(basis, { cell, ...spotOf(field, source) });
  });
}

/** The codes of required elements that no row fills, and the profile. */
function guessesAboutResource(
  { resourceType, fields, basis, fixedCodes, profile }: PlannedResource,
  source: SourceSheet,
): Guess[] {
  return Object.entries(basis).flatMap(([path, { ground = '', ...rest }]) => {
    const [code, element] = [fixedCodes[path]?.code, withoutIndexes(path)];
    const nearest = fields.find((field) => field.path.split('.')[0] === path.split('.')[0]) ?? fields[0];
    if (!nearest) return [];
    const spot = spotOf(nearest, source);
    if (code === undefined) {
      const named = { ...spot, label: profile ?? resourceType, fields: [], values: [] };
      return guessOn({ ground: `The profile is chosen for each resource. ${ground}`, ...rest }, named);
    }
    const told = { ground: `${resourceType}.${element} is sent as ${code}. ${ground}`, ...rest };
    return guessOn(told, { cell: { column: 'value', value: code, path: element }, ...spot });
  });
}

function guessesOf(mapping: Mapping, source: SourceSheet): Guess[] {
  const { resources, key } = mapping;
  const ofResources = resources.flatMap((resource) => guessesAboutResource(resource, source));
  const ofKey = (key?.fields ?? []).flatMap(({ field }) =>
    key ? guessOn(key.basis, { ...spotOfField(field, source), cell: { column: 'key', value: 'yes' } }) : [],
  );
  const ofFields = resources.flatMap(({ fields }) => fields.flatMap((it) => guessesAbout(it, mapping, source)));
  const weight = ({ spot: { cell } }: Guess): number => BY_WEIGHT.indexOf(cell?.column);
  return [...ofKey, ...ofFields.sort((a, b) => weight(b) - weight(a)), ...ofResources];
}

/** "The unit kg is read from…" and "The unit cm is read from…" are one ground, and each row shows its own unit. */
function generalGround({ ground, spot: { cell } }: Guess): string {
  const isNamed = cell?.value && (cell.column === 'unit' || cell.column === 'group');
  return isNamed
    ? ground
        .split(/(?= )|(?=\.$)/)
        .filter((word) => word !== ` ${cell.value}`)
        .join('')
    : ground;
}

function concernOfDecision(decision: Decision, { questions }: Mapping, source: SourceSheet): Concern[] {
  const { id, kind, field, question, answer, by, why, unsure } = decision;
  if (by === 'person') return [];
  const row = source.rowAt(questions.find((it) => it.id === id) ?? {});
  const column = COLUMN_OF_QUESTION[kind];
  const value = kind === 'unit' || kind === 'resource-type' ? answer : undefined;
  const said = by === 'claude' ? `Claude answered: ${answer}.` : `Nobody answered, so the default holds: ${answer}.`;
  const spot = row ? spotOfRow(row, source) : spotOfField(field, source);
  return [
    {
      kind: by === 'claude' ? 'claude' : 'assumption',
      text: `${question} ${said}`,
      detail: [why, unsure && `Claude was unsure: ${unsure}`, !column && 'Change the answer in the decisions file.']
        .filter(Boolean)
        .join(' '),
      amount: 1,
      spots: field === '' && !row ? [] : [{ ...spot, cell: column && { column, value } }],
    },
  ];
}

export function concernsOfPlan(mapping: Mapping, decisions: readonly Decision[], source: SourceSheet): Concern[] {
  const grounds = groupBy(guessesOf(mapping, source), (guess) => `${guess.kind} ${generalGround(guess)}`);
  const guessed = [...grounds.values()].map((alike): Concern => {
    const [first] = alike;
    const spots = alike.map(({ spot }) => spot);
    // All rows of a visit, of a person or of a type are told at once.
    const { column, path } = first.spot.cell ?? {};
    const isOfBlock = column === 'group' || column === 'subject' || path !== undefined;
    return {
      kind: first.kind,
      text: alike.every(({ ground }) => ground === first.ground) ? first.ground : generalGround(first),
      amount: 1,
      spots: isOfBlock ? blocksOf(spots) : foldSpots(spots),
    };
  });
  const decided = groupBy(
    decisions.flatMap((decision) => concernOfDecision(decision, mapping, source)),
    ({ text, detail }) => `${text} ${detail}`,
  );
  const answered = [...decided.values()].map((alike) => ({
    ...alike[0],
    amount: alike.length,
    spots: foldSpots(alike.flatMap(({ spots }) => spots)),
  }));
  return [...answered, ...guessed];
}

function blocksOf(spots: readonly ConcernSpot[]): ConcernSpot[] {
  return [...groupBy(spots, ({ cell }) => cell?.value).values()].map((alike) => {
    const [first] = alike;
    const rows = unique(alike.flatMap((spot) => spot.rows));
    return rows.length > 1
      ? { ...first, rows, label: `${first.label ?? first.fields[0]}, and ${count(rows.length - 1, 'more row')}` }
      : first;
  });
}
