import { groupBy, unique } from '../../collections.js';
import { IGNORE } from '../../dictionary/dictionary.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import { cellsByField, isWithin } from '../../input/cells.js';
import { EVENT, ITEM_NUMBER, keepsIdThroughEdits, SUBMISSION_NUMBER } from '../../input/form-marks.js';
import { fold, mentions } from '../../input/names.js';
import { FORM_ID_FIELDS, isFormMetadata } from '../../input/record.js';
import type { Sample } from '../../input/records.js';
import { isBlank } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import { isOwnIdentifier } from '../../template/record-key.js';
import { inferred } from '../basis.js';
import type { SampleValues } from '../infer/sample-values.js';
import type { MappedField, PlannedKey, PlannedResource } from '../mapping.js';
import type { Planning } from '../planning.js';
import { answerFields, isObservedValue, isOwnIdentifierPath, type PlanRow, repeatOf, wordingOf } from '../row.js';

const answered = ({ fields }: PlannedResource): MappedField[] => fields.filter((field) => !isConstantRow(field));

const isDate = ({ type }: MappedField): boolean => type === 'date' || type === 'datetime';

/** Whether the field says which test, diagnosis or medicine its resource is about. */
const names = ({ resourceType, path, form }: MappedField): boolean =>
  form !== 'presence' && [ownCodeKey(resourceType), `${ownCodeKey(resourceType)}.text`].includes(path);

/** What tells records apart without being a result that an edit corrects, the best first. */
const TELLING: readonly ((field: MappedField) => boolean)[] = [
  ({ resourceType, path, refersTo }) =>
    refersTo === 'Patient' || (resourceType === 'Patient' && isOwnIdentifierPath(path)),
  ({ resourceType, path }) => resourceType !== 'Patient' && isOwnIdentifierPath(path),
  (field) => field.resourceType === 'Encounter' && field.path === 'period.start',
  (field) => field.resourceType === 'Observation' && names(field),
  (field) =>
    isDate(field) &&
    !['Patient', 'Encounter'].includes(field.resourceType) &&
    !isObservedValue(field.resourceType, field.path),
  ({ resourceType, path }) =>
    ['Practitioner', 'Location', 'Organization'].includes(resourceType) ||
    (resourceType === 'Encounter' && /^(class|type|service|location|participant)/.test(path)),
  (field) => names(field) && field.type !== 'multi-select',
];

/** The fields of the key that a template has unless it says otherwise: a visit's identifier, or the patient and the date. */
function usualKeyOf(single: readonly PlannedResource[]): MappedField[] {
  const of = (type: string): MappedField[] =>
    single.filter(({ resourceType }) => resourceType === type).flatMap(answered);
  const visit = of('Encounter').find(({ path }) => isOwnIdentifierPath(path));
  const person = of('Patient').find((it) => isOwnIdentifierPath(it.path) && isOwnIdentifier(it.system, wordingOf(it)));
  const dates = of('Encounter').filter(({ path }) => path === 'period.start');
  return visit ? [visit] : person && dates.length > 0 ? [person, ...dates] : [];
}

/** The key that the samples show to be unique, and to stay the same through an edit, where the usual one is not. */
export function keyFromSamples(
  rows: readonly PlanRow[],
  resources: readonly PlannedResource[],
  sampled: SampleValues,
  planning: Planning,
): PlannedKey | undefined {
  const records = sampled.live.map(({ record }) => record);
  if (records.some((record) => FORM_ID_FIELDS.some((field) => record.has(field)))) {
    if (records.some(keepsIdThroughEdits) || !records.every((record) => record.has(SUBMISSION_NUMBER)))
      return undefined;
    const basis = inferred('This Kobo gives an edited submission a new _uuid, and only its _id stays.');
    return { fields: [{ field: SUBMISSION_NUMBER }], use: 'first', basis };
  }
  const single = resources.filter(({ repeat }) => repeat === undefined);
  const usual = usualKeyOf(single);
  const [whose] = records[0]?.keys() ?? [];
  const ofEvents = [EVENT, ITEM_NUMBER].filter((field) => records.some((record) => !isBlank(record.get(field))));
  if (usual.length === 0 && ofEvents.length > 0 && whose !== undefined)
    return {
      fields: [whose, ...ofEvents].map((field) => ({ field })),
      basis: inferred('REDCap names a row by its record and its event.'),
    };
  const cellsOf = (field: string): readonly string[] =>
    rows.find(({ key, value }) => key === field && !value)?.cells() ?? sampled.cellsOf({ field });
  const textAt = (fields: readonly string[], at: number): string =>
    JSON.stringify(fields.map((field) => fold(cellsOf(field)[at] ?? '')));
  const keyFields = usual.flatMap(answerFields);
  const keyed = cellsOf(keyFields[0] ?? '').flatMap((cell, at) => (cell === '' ? [] : at));
  const distinct = (more: readonly string[]): number =>
    new Set(keyed.map((at) => textAt([...keyFields, ...more], at))).size;
  if (distinct([]) === keyed.length) return undefined;
  const fields = single.flatMap(answered);
  // Where rows under different conditions read one column, the conditions say which test a record holds.
  const ofConditions = fields.flatMap((field) =>
    isObservedValue(field.resourceType, field.path) ? fieldsOfFormula(field.when) : [],
  );
  const byRank = TELLING.map((tells) => unique(fields.filter(tells).flatMap(answerFields)).sort());
  const ofRows = rows.filter(
    (row) =>
      row.resourceType === IGNORE &&
      !isFormMetadata(row.key) &&
      mentions(row.key, WORDS.fields.rowId) &&
      !row.cells().includes(''),
  );
  const ranks = [ofEvents, ...byRank.slice(0, 4), ofConditions.sort(), ofRows.map(({ key }) => key).sort()];
  // Under a visit's own number, other details are corrections.
  const candidates = [...ranks, ...(usual.length > 1 ? byRank.slice(4) : [])].flat();
  const added: string[] = [];
  for (const field of candidates) if (distinct([...added, field]) > distinct(added)) added.push(field);
  if (added.length === 0) return undefined;
  const ground = `Samples share their ${keyFields.join(' and ')}, and differ in ${added.join(' and ')}`;
  planning.warn(
    rows.find(({ key }) => key === added[0]),
    {
      code: 'key-inferred',
      message: `${ground}, so each is a record of its own. A correction of these fields gives a second record.`,
      fix: `Put yes in the column "key" of ${[...keyFields, ...added].join(', ')}, or of a field that holds a record's own id.`,
    },
  );
  return {
    fields: added.map((field) => ({ field, type: fields.find((it) => it.field === field && !it.value)?.type })),
    use: 'added',
    basis: inferred(`${ground}.`),
  };
}

/** What tells a repeat's items apart, the best first. Its position does not, since an edit may remove the item before it. */
const OF_ITEMS: readonly ((field: MappedField) => boolean)[] = [
  ({ path }) => isOwnIdentifierPath(path),
  (field) => names(field) || /^(Patient name|Encounter period\.start)/.test(`${field.resourceType} ${field.path}`),
  isDate,
  () => true,
];

export function planItemKeys(
  resources: readonly PlannedResource[],
  samples: readonly Sample[],
): Record<string, string[]> {
  const byRepeat = groupBy(resources.flatMap(answered).filter(repeatOf), (field) => repeatOf(field) ?? '');
  const columns = byRepeat.size > 0 ? cellsByField(samples) : undefined;
  return Object.fromEntries(
    [...byRepeat].map(([repeat, fields]) => {
      const numbered = `${repeat}/${ITEM_NUMBER}`;
      if (columns?.has(numbered)) return [repeat, [numbered]];
      // An identifier that some items lack needs the names beside it.
      const [best = [], next = []] = OF_ITEMS.map((tells) => fields.filter(tells)).filter((some) => some.length > 0);
      const isSparse = best.every(
        ({ path, field }) =>
          isOwnIdentifierPath(path) && (columns?.get(field) ?? []).every(({ value }) => isBlank(value)),
      );
      return [
        repeat,
        unique((isSparse ? next : best).flatMap(answerFields))
          .filter((field) => isWithin(field, repeat))
          .sort(),
      ];
    }),
  );
}
