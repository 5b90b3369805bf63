import { deriveUuid, isUuid, readIdentifier, sharedId } from '../fhir/identifiers.js';
import { readDate } from '../input/dates.js';
import { fold } from '../input/names.js';
import { isBlank, listOf, textOf, type Value } from '../input/value.js';
import { anyOf } from '../locales/locale.js';
import { wordsFor } from '../locales/words.js';
import { IMPLIED_SCHEME, motherScheme, ownScheme } from '../targets/national/countries.js';
import { quote } from '../wording.js';
import { defineFunction, type FunctionContext } from './define.js';
import { identifierOf } from './links.js';

// These functions keep the names that the article gives their inputs.
const {
  system: NIK,
  mother: { system: MOTHER_NIK },
  isWhole,
} = IMPLIED_SCHEME;

// The examples that depend on a context assume the template "anc", the record key "a1" and this resource.
const EXAMPLE_OWN_ID = deriveUuid('anc', 'a1', 'urn:uuid:example');
const EXAMPLE_NIK = '3303014507900001';
const EXAMPLE_PATIENT = sharedId('Patient', NIK, EXAMPLE_NIK);

/** The id of the one person whom an identifier names. Without a system, it names one only within its source. */
function personId(value: Value, system: string, context: FunctionContext): string | undefined {
  const identifier = identifierOf(value, system, 'Patient', context);
  if (identifier === undefined || motherScheme(system)) return undefined;
  const scheme = ownScheme(system);
  if (!scheme || scheme.isWhole(identifier)) {
    return sharedId('Patient', system || `urn:fhirloom:${context.templateName}`, identifier);
  }
  const message = `${quote(identifier)} ${scheme.malformed.fault(identifier)}. It is sent, but no other record is matched by it.`;
  context.warn({ code: scheme.malformed.code, message });
  return undefined;
}

function unmatchedId(context: FunctionContext): string {
  const message = 'Nothing identifies this patient, so the record gets a Patient of its own.';
  context.warn({ code: 'unidentified-patient', message });
  return context.ownId();
}

/** "Baby of Sara" is what both twins are called until they are named. */
const UNNAMED = new RegExp(String.raw`^${anyOf(wordsFor().people.unnamed)}(\W|$)|^\P{L}*$`, 'u');

function newbornId(motherNik: Value, birthDate: Value, apart: string[], context: FunctionContext): string {
  const mother = readIdentifier(motherNik, NIK).value ?? '';
  const day = readDate(birthDate).value ?? '';
  const isKnown = isWhole(mother) && day.length === 10 && apart.length > 0;
  return isKnown ? deriveUuid('newborn', mother, day, ...apart) : context.ownId();
}

function tellApart(birthOrder: Value, name: Value, gender: Value): string[] {
  if (/^[1-9]$/.test(textOf(birthOrder))) return ['order', textOf(birthOrder)];
  const given = fold(textOf(name));
  return UNNAMED.test(given) ? [] : ['name', given, fold(textOf(gender))];
}

export const generateUUID = defineFunction({
  description:
    'An id that is the same whenever this record is converted. The first call in a resource gives its own id.',
  inputs: [],
  outputs: ['id'],
  example: { input: [], output: [EXAMPLE_OWN_ID] },
  run: (context) => [context.ownId()],
});

export const cleanIdentifier = defineFunction({
  description:
    "An identifier's value. A placeholder such as 0 gives nothing, and one that a spreadsheet damaged refuses the record.",
  inputs: ['identifier', 'system'],
  outputs: ['value'],
  carries: { value: 'identifier' },
  example: { input: ['3303 0145 0790 0001', NIK], output: [EXAMPLE_NIK] },
  run: (identifier, system, context) => [identifierOf(identifier, textOf(system), context.resourceType, context)],
});

export const chooseIdentifier = defineFunction({
  description: 'Takes pairs of a value and its system, and gives the first pair that has a value.',
  inputs: ['pairs...'],
  outputs: ['value', 'system'],
  example: { input: ['', NIK, EXAMPLE_NIK, MOTHER_NIK], output: [EXAMPLE_NIK, MOTHER_NIK] },
  run: (pairs) => {
    const inputs = listOf(pairs);
    const at = inputs.findIndex((input, position) => position % 2 === 0 && !isBlank(input));
    return at < 0 ? [] : [inputs[at], inputs[at + 1]];
  },
});

export const derivePatientId = defineFunction({
  description:
    'An id made from the identifier, so a person has the same one in every record and template. Without an identifier, it is made from the record key.',
  inputs: ['identifier', 'system'],
  outputs: ['id'],
  example: { input: [EXAMPLE_NIK, NIK], output: [EXAMPLE_PATIENT] },
  run: (identifier, system, context) => [personId(identifier, textOf(system), context) ?? unmatchedId(context)],
});

export const deriveNewbornId = defineFunction({
  description:
    "A baby's id: from its own NIK, or from its mother's with the birth date and the birth order or a real name. Otherwise it is made from the record key, so twins never merge.",
  inputs: ['nik', 'motherNik', 'birthDate', 'birthOrder', 'name', 'gender'],
  outputs: ['id'],
  example: {
    input: ['', EXAMPLE_NIK, '2024-03-05', 2, '', ''],
    output: [deriveUuid('newborn', EXAMPLE_NIK, '2024-03-05', 'order', '2')],
  },
  run: (nik, motherNik, birthDate, birthOrder, name, gender, context) => [
    personId(nik, NIK, context) ?? newbornId(motherNik, birthDate, tellApart(birthOrder, name, gender), context),
  ],
});

export const getPatientIdWithFuzzyLogic = defineFunction({
  description:
    "The known id, or else the id that follows from the NIK, or from a baby's name and birth date with its mother's NIK. It asks no server, and a name alone never matches.",
  inputs: ['knownId', 'nik', 'name', 'birthDate', 'gender', 'motherNik'],
  outputs: ['id'],
  example: { input: ['', EXAMPLE_NIK, 'Sari Wulandari', '1990-07-05', 'female', ''], output: [EXAMPLE_PATIENT] },
  run: (knownId, nik, name, birthDate, gender, motherNik, context) => {
    const id = textOf(knownId) || personId(nik, NIK, context);
    if (id) return [id];
    if (isBlank(motherNik)) return [unmatchedId(context)];
    return [newbornId(motherNik, birthDate, tellApart('', name, gender), context)];
  },
});

export const deriveId = defineFunction({
  description:
    'An id made from the inputs alone, so it is the same in every record. If an input is empty, the id is made from the record key.',
  inputs: ['parts...'],
  outputs: ['id'],
  example: { input: [EXAMPLE_PATIENT, 'anc'], output: [deriveUuid('parts', EXAMPLE_PATIENT, 'anc')] },
  run: (parts, context) => {
    const texts = listOf(parts).map(textOf);
    return [texts.includes('') ? context.ownId() : deriveUuid('parts', ...texts)];
  },
});

export const returnPatientReference = defineFunction({
  description: "A reference to the Patient with this id, with the patient's name and NIK.",
  inputs: ['id', 'name', 'nik'],
  outputs: ['reference', 'display', 'identifier'],
  carries: { display: 'name', identifier: 'nik' },
  example: {
    input: ['P0123', 'Sari Wulandari', EXAMPLE_NIK],
    output: ['Patient/P0123', 'Sari Wulandari', EXAMPLE_NIK],
  },
  run: (id, name, nik) => {
    const text = textOf(id);
    return [text && `${isUuid(text) ? 'urn:uuid:' : 'Patient/'}${text}`, name, readIdentifier(nik, NIK).value];
  },
});

export const recordSource = defineFunction({
  description: 'A URI for meta.source that names the source and the record. The base may be empty.',
  inputs: ['base'],
  outputs: ['source'],
  example: { input: ['https://forms.example.org'], output: ['https://forms.example.org/anc/a1'] },
  run: (base, context) => {
    const prefix = isBlank(base) ? 'urn:fhirloom:' : textOf(base).replace(/(?<![/:#])$/, '/');
    return [`${prefix}${encodeURIComponent(context.templateName.toWellFormed())}/${context.recordKey()}`];
  },
});
