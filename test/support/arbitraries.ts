import fc from 'fast-check';

/** FUZZ_SEED and FUZZ_RUNS widen a search by hand. */
export const seeded = (numRuns) => ({
  seed: Number(process.env.FUZZ_SEED ?? 20240305),
  numRuns: Number(process.env.FUZZ_RUNS ?? numRuns),
});

const CHOICES = 'a=SNOMED CT|422587007|Nausea; b=SNOMED CT|49727002|Cough; c=Other; tidak';

/** Rows that are right by themselves: resource, path, system, code, type, unit, options. */
const SOUND_ROWS = [
  ['Patient', 'identifier.value', 'NIK', '', 'text'],
  ['Patient', 'identifier', 'https://example.org/mrn', '', ''],
  ['Patient', 'name.text', '', '', 'text'],
  ['Patient', 'name.given', '', '', ''],
  ['Patient', 'birthDate', '', '', 'date'],
  ['Patient', 'gender', '', '', 'coded', '', 'L=male; P=female'],
  ['Patient', 'telecom.value', '', '', 'text'],
  ['Patient', 'contact.telecom.value', '', '', 'text'],
  ['Patient', 'maritalStatus', '', '', 'coded', '', CHOICES],
  ['Patient', 'multipleBirth[x]', '', '', 'integer'],
  ['Patient', 'extension.valueString', 'https://example.org/note', '', 'text'],
  ['Encounter', 'period.start', '', '', 'datetime'],
  ['Encounter', 'period.start', '', '', 'date'],
  ['Encounter', 'period.end', '', '', 'datetime'],
  ['Encounter', 'identifier.value', 'https://example.org/visit', '', 'text'],
  ['Encounter', 'reasonCode', '', '', 'multi-select', '', CHOICES],
  ['EpisodeOfCare', 'period.start', '', '', 'date'],
  ['Observation', 'valueQuantity.value', 'LOINC', '29463-7', 'numeric', 'kg'],
  ['Observation', 'value[x]', 'LOINC', '8310-5', 'numeric', '[degF]'],
  ['Observation', '', 'LOINC', '85354-9', 'text'],
  ['Observation', 'component.valueQuantity', 'LOINC', '8480-6', 'numeric'],
  ['Observation', 'component.valueQuantity', 'LOINC', '8462-4', 'numeric'],
  ['Observation', 'valueInteger', 'LOINC', '11996-6', 'integer'],
  ['Observation', 'valueBoolean', 'SNOMED CT', '289700000', 'boolean'],
  ['Observation', 'valueDateTime', 'LOINC', '8665-2', 'date'],
  ['Observation', 'valueString', 'SNOMED CT', '249215002', 'text'],
  ['Observation', 'value[x]', 'SNOMED CT', '249215002', ''],
  ['Observation', 'valueCodeableConcept', 'LOINC', '72155-5', 'coded', '', CHOICES],
  ['Observation', 'valueCodeableConcept', 'LOINC', '32422-8', 'multi-select', '', CHOICES],
  ['Observation', 'note.text', '', '', 'text'],
  ['Observation', 'effectiveDateTime', '', '', 'datetime'],
  ['Condition', 'code', 'SNOMED CT', '386661006', 'boolean'],
  ['Condition', 'code', 'ICD-10', '', 'coded'],
  ['Condition', 'code', '', '', 'multi-select', '', CHOICES],
  ['Condition', 'code.text', '', '', 'text'],
  ['Condition', 'onsetDateTime', '', '', 'date'],
  ['Condition', 'abatementDateTime', '', '', 'date'],
  ['Procedure', 'code', 'SNOMED CT', '409063005', 'boolean'],
  ['Procedure', 'performedDateTime', 'SNOMED CT', '3457005', 'date'],
  ['Immunization', 'vaccineCode', 'CVX', '19', 'boolean'],
  ['Immunization', 'occurrenceDateTime', 'CVX', '08', 'date'],
  ['Immunization', 'protocolApplied.doseNumber[x]', '', '', 'integer'],
  ['Immunization', 'doseQuantity', '', '', 'numeric', 'mL'],
  ['QuestionnaireResponse', '', '', '', 'boolean'],
  ['QuestionnaireResponse', '', '', '', 'numeric', 'cm'],
  ['QuestionnaireResponse', '', '', '', 'multi-select', '', CHOICES],
  ['QuestionnaireResponse', '', '', '', 'coded', '', CHOICES],
  ['AllergyIntolerance', 'code', '', '', 'text'],
  ['MedicationRequest', 'medicationCodeableConcept', '', '', 'text'],
  ['ServiceRequest', 'code', 'SNOMED CT', '3457005', 'boolean'],
  ['Practitioner', 'name', '', '', 'text'],
  ['Organization', 'name', '', '', 'text'],
  ['Location', 'name', '', '', 'text'],
  ['ignore', '', '', '', ''],
];

const sound = fc.constantFrom(...SOUND_ROWS);

/** Each cell from another row, as a careless edit leaves them. */
const mixed = fc
  .tuple(sound, sound, sound)
  .map(([place, coded, typed]) => [...place.slice(0, 2), ...coded.slice(2, 4), ...typed.slice(4)]);

const text = fc.oneof(fc.string({ unit: 'grapheme', maxLength: 8 }), fc.string({ maxLength: 8 }));
const mostly = (usual, ...others) => fc.oneof({ weight: 6, arbitrary: fc.constant(usual) }, fc.constantFrom(...others));

const row = fc.record({
  prefix: mostly('', 'kf1_', 'kf2_', 'kn1_', 'bayi_', 'risiko_', 'generated/', '[a] '),
  stem: fc.oneof({ weight: 5, arbitrary: fc.constant('f') }, text),
  description: fc.oneof(fc.constant(''), text),
  cells: fc.oneof({ weight: 12, arbitrary: sound }, mixed),
  group: mostly('', 'visit 1', 'lab'),
  subject: mostly('', 'mother', 'baby'),
  instance: mostly('', 'x', 'y'),
});

const value = fc.oneof(
  {
    weight: 8,
    arbitrary: fc.constantFrom(
      ...[undefined, null, '', ' ', 0, 1, 2, -3, 36.5, '36,5', '1.000', '<10', '52 kg', '120/80', 1e21],
      ...[true, false, 'Ya', 'Tidak', 'Tidak ada', '-', 'L', 'P', 'a', 'a b', 'b; c', 'c', 'O13', '[x]'],
      ...[
        '2024-03-05',
        '2024-03-05',
        '2024-03-06 08:00',
        '2023-01-01T23:00:00Z',
        '2024-02-30',
        '03/04/2024',
        '25/04/2024',
        '2024',
      ],
      ...['9901014507950001', '9901015211890002', '3.30301E+15', [], ['a', 'b'], [null], { inner: 1 }, [{ inner: 1 }]],
    ),
  },
  text,
  fc.double({ noNaN: true, noDefaultInfinity: true }),
);

const FITTING = {
  numeric: 36.5,
  integer: 2,
  boolean: 'Ya',
  date: '2024-03-05',
  datetime: '2024-03-06 08:00',
  coded: 'a',
  'multi-select': 'a b',
};

const quoted = (cell = '') => `"${cell.replaceAll('"', '""')}"`;

/** A dictionary's rows as CSV lines, a sample that fits them, and records that may hold anything. */
export const arbitraryForm = fc.array(row, { minLength: 1, maxLength: 12 }).chain((drawn) => {
  const fields = drawn.map(({ prefix, stem }, at) => `${prefix}${stem.trim()}${String.fromCharCode(97 + at)}`);
  const rows = drawn.map(
    ({ description, cells: [resource, path, system, code, type, unit, options], group, subject, instance }, at) =>
      [fields[at], description, resource, path, system, code, '', type, unit, options, group, subject, instance]
        .map(quoted)
        .join(','),
  );
  const fitting = drawn.map(({ cells }) => (cells[3] === '85354-9' ? '120/80' : (FITTING[cells[4]] ?? 'text')));
  const recordOf = (values) => Object.fromEntries(fields.map((field, at) => [field, values[at]]));
  const record = fc.tuple(...fitting.map((fit) => fc.oneof(fc.constant(fit), value))).map(recordOf);
  return fc.record({
    rows: fc.constant(rows),
    sample: fc.constant(recordOf(fitting)),
    records: fc.array(record, { minLength: 1, maxLength: 6 }),
  });
});
