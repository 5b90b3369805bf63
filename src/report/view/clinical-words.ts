/** FHIR's types, elements and values, as a clinician would say them. */
import { codeLabel } from '../../diff/subjects.js';
import { isList, isObject, listOf, textOf, type Value, type ValueObject } from '../../input/value.js';

const TYPES: Readonly<Record<string, string>> = {
  AllergyIntolerance: 'Allergy',
  Composition: 'Document',
  Encounter: 'Visit',
  FamilyMemberHistory: 'Family history',
  Immunization: 'Vaccination',
  MedicationAdministration: 'Medicine given',
  MedicationRequest: 'Prescription',
  MedicationStatement: 'Medicine taken',
  Parameters: 'Correction',
  QuestionnaireResponse: 'Questionnaire',
  RelatedPerson: 'Relative',
  ServiceRequest: 'Order or referral',
};

/** By the path without its indexes, with or without the type before it. */
const ELEMENTS: Readonly<Record<string, string>> = {
  'Condition.code': 'Diagnosis or problem',
  'Observation.code': 'What was observed',
  'Encounter.period.start': 'Start of the visit',
  'Encounter.period.end': 'End of the visit',
  'Encounter.class': 'Kind of visit',
  'address.text': 'Address',
  abatementDateTime: 'Date of recovery',
  birthDate: 'Date of birth',
  deceasedBoolean: 'Has died',
  deceasedDateTime: 'Date of death',
  effectiveDateTime: 'Time of the observation',
  encounter: 'Visit',
  gender: 'Sex',
  'identifier.value': 'Identifier',
  'item.answer': 'An answer in a questionnaire',
  'location.location': 'Place',
  'name.family': 'Family name',
  'name.given': 'Given name',
  'name.text': 'Name',
  'note.text': 'Note',
  onsetDateTime: 'Onset',
  'participant.individual': 'Who took part',
  referenceRange: 'Normal range',
  'section.text.div': 'Text',
  'collection.collectedDateTime': 'Time of collection',
  subject: 'Patient',
  'telecom.value': 'Phone or other contact',
  vaccineCode: 'Vaccine',
};

export function spaced(name: string): string {
  const words = name.replace(/(?<=\p{Ll})(?=\p{Lu})|[._-]/gu, ' ').toLowerCase();
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export const typeInWords = (type: string): string => (Object.hasOwn(TYPES, type) && TYPES[type]) || spaced(type);

export function elementInWords(type: string, path: string): string {
  const plain = path.replace(/\.?value[A-Z]\w+$/, '');
  const known = [`${type}.${plain}`, plain].find((key) => Object.hasOwn(ELEMENTS, key));
  return (
    (known && ELEMENTS[known]) ||
    (plain === '' ? 'Result' : spaced(plain.replace(/(DateTime|CodeableConcept|Integer|Boolean|String|Quantity)$/, '')))
  );
}

export const valueAt = (json: Value, path: string): Value =>
  path
    .split('.')
    .reduce<Value>((node, key) => (isList(node) ? node[Number(key)] : isObject(node) ? node[key] : undefined), json);

const joined = (parts: readonly Value[], between: string): string =>
  parts.map(valueInWords).filter(Boolean).join(between);

/** Each data type is known by a key that only it has. The first that fits is taken. */
const SHAPES: readonly [keys: string[], words: (value: ValueObject) => string][] = [
  [['coding'], ({ coding, text }) => textOf(valueAt(coding, '0.display') ?? text) || joined(listOf(coding), ', ')],
  [['numerator'], ({ numerator, denominator }) => joined([numerator, denominator], ' : ')],
  [
    ['low', 'high'],
    ({ low, high, text }) =>
      low && high
        ? joined([low, high], ' to ')
        : textOf(text) || (low ? `from ${valueInWords(low)}` : `up to ${valueInWords(high)}`),
  ],
  [['start', 'end'], ({ start, end }) => joined([start, end], ' to ')],
  [
    ['value'],
    ({ comparator, value, unit, code }) => `${textOf(comparator)}${textOf(value)} ${textOf(unit ?? code)}`.trim(),
  ],
  [['text', 'display'], ({ text, display }) => textOf(text ?? display)],
  [['family', 'given'], ({ given, family }) => joined([...listOf(given), family], ' ')],
  [['code'], ({ system, code }) => codeLabel({ system: textOf(system), code: textOf(code) })],
  [['identifier', 'reference'], ({ identifier, reference }) => valueInWords(identifier ?? reference)],
];

export function valueInWords(value: Value): string {
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (isList(value)) return joined(value, ', ');
  if (!isObject(value)) return textOf(value);
  const [, words] = SHAPES.find(([keys]) => keys.some((key) => key in value)) ?? [];
  const { url: _, extension: __, ...parts } = value;
  return words ? words(value) : joined(Object.values(parts), ', ');
}

/** Why the element in which a value would stand has none. */
export function absenceInWords(holder: Value): string | undefined {
  const reason = valueAt(holder, 'dataAbsentReason');
  const why = textOf(valueAt(reason, 'coding.0.display') ?? valueAt(reason, 'coding.0.code')).toLowerCase();
  return reason === undefined ? undefined : `no value${why && ` (${why})`}`;
}

/** The statuses that deny or qualify what a resource's presence would say. */
const STATUSES: Readonly<Record<string, string>> = {
  refuted: 'ruled out',
  'not-done': 'not done',
  'not-taken': 'not taken',
  'entered-in-error': 'entered in error',
  completed: 'done',
  confirmed: '',
  final: '',
};

/** What a resource without a value says: that it is so, or what its status makes of it. */
export function stateInWords(resource: Value): string {
  const statuses = ['verificationStatus.coding.0.code', 'clinicalStatus.coding.0.code', 'status'].map((path) =>
    textOf(valueAt(resource, path)),
  );
  const bare = valueAt(resource, 'resourceType') === 'Condition' ? 'present' : 'recorded';
  return statuses.map((code) => STATUSES[code] ?? code).find(Boolean) ?? bare;
}
