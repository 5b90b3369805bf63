/** AU Core's examples, broken one thing at a time. Each fault must give an error of the right kind at its place. */
import { readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Finding, isError } from '../../../src/finding.js';
import { changed, profile, slicedBy, urlOf } from '../../../test/support/profiles.js';
import { unpackAustralia } from '../australia.js';
import { fhirloom, type Suite } from '../suite.js';

type Fault = [rule: string, example: string, change: Record<string, unknown>, code: string, path: string];

const AU = 'http://hl7.org.au/fhir/core/StructureDefinition/au-core-';
const [WEIGHT, PRESSURE, PATIENT] = ['Observation-bodyweight-1', 'Observation-bloodpressure-1', 'Patient-wang-li'];

/** AU Core uses none of these kinds of rule, so a profile with only a differential adds them to its blood pressure. */
const STRICTER = profile(
  'stricter',
  'Observation',
  {
    contained: slicedBy('profile', '$this'),
    'contained:patient': { min: 1, type: [{ code: 'Patient', profile: [`${AU}patient`] }] },
    component: { slicing: { rules: 'closed', ordered: true } },
    'component:SystolicBP.valueQuantity.value': { minValueDecimal: 40, maxValueDecimal: 300 },
    note: slicedBy('exists', 'time'),
    'note:dated': { min: 1 },
    'note:dated.time': { min: 1 },
    performer: slicedBy('type', 'resolve()'),
    'performer:role': { min: 1, type: [{ code: 'Reference', targetProfile: [`${AU}practitionerrole`] }] },
  },
  { baseDefinition: `${AU}bloodpressure` },
);

const FAULTS: Fault[] = [
  ['min', PATIENT, { gender: undefined }, 'missing-element', '.gender'],
  ['max', PRESSURE, { valueQuantity: { value: 1 } }, 'too-many', '.valueQuantity'],
  [
    'type',
    WEIGHT,
    { effectiveDateTime: undefined, effectiveInstant: '2023-03-14T00:00:00Z' },
    'wrong-type',
    '.effectiveInstant',
  ],
  [
    'fixed value',
    PRESSURE,
    { 'component.0.valueQuantity.code': 'kPa' },
    'fixed-value',
    '.component[0].valueQuantity.code',
  ],
  ['pattern', 'Observation-smokingstatus-current-smoker', { code: { text: 'Smoking' } }, 'pattern-mismatch', '.code'],
  ['required binding', WEIGHT, { 'valueQuantity.code': 'cm' }, 'code-not-allowed', '.valueQuantity.code'],
  ['invariant', PATIENT, { 'name.0.family': undefined }, 'invariant', ''],
  ['inherited invariant', WEIGHT, { valueQuantity: undefined }, 'invariant', ''],
  ['value slice', WEIGHT, { 'code.coding.1': undefined }, 'missing-slice', '.code.coding'],
  ['pattern slice', 'Observation-lipid-hdl-1', { category: [{ text: 'Other' }] }, 'missing-slice', '.category'],
  ['nested slice', PRESSURE, { 'component.1.code.coding.1': undefined }, 'missing-slice', '.component'],
  ['type slice', 'stricter', { 'performer.0.reference': 'Organization/1' }, 'missing-slice', '.performer'],
  ['exists slice', 'stricter', { 'note.0.time': undefined }, 'missing-slice', '.note'],
  ['profile slice', 'stricter', { 'contained.0.gender': undefined }, 'missing-slice', '.contained'],
  [
    'closed slicing',
    'stricter',
    { 'component.2': { code: { text: 'Cuff' }, valueBoolean: true } },
    'no-matching-slice',
    '.component[2]',
  ],
  [
    'least value',
    'stricter',
    { 'component.0.valueQuantity.value': 12 },
    'out-of-range',
    '.component[0].valueQuantity.value',
  ],
  [
    'greatest value',
    'stricter',
    { 'component.0.valueQuantity.value': 1090 },
    'out-of-range',
    '.component[0].valueQuantity.value',
  ],
  [
    'extension type',
    PATIENT,
    { 'extension.0.valueCoding': undefined, 'extension.0.valueString': '4' },
    'wrong-type',
    '.extension[0].valueString',
  ],
  [
    'extension context',
    WEIGHT,
    { extension: [{ url: 'http://hl7.org.au/fhir/StructureDefinition/date-of-arrival', valueDate: '2020' }] },
    'extension-context',
    '.extension[0]',
  ],
  ['unknown extension', PATIENT, { 'extension.0.url': urlOf('unknown') }, 'unknown-extension', '.extension[0]'],
  [
    'type profile',
    'Patient-banks-mia-leanne',
    { 'identifier.0.value': '8003608333647262' },
    'invariant',
    '.identifier[0]',
  ],
  ['target type', WEIGHT, { 'subject.reference': 'Group/1' }, 'wrong-reference-type', '.subject'],
  ['target profile', 'stricter', { 'contained.0.birthDate': undefined }, 'no-matching-profile', '.subject'],
  ['contained resource', 'stricter', { 'subject.reference': 'Patient/1' }, 'invariant', ''],
  ['unclaimed vital sign', WEIGHT, { meta: undefined, category: undefined }, 'missing-element', '.category'],
  ['Bundle: fullUrl', 'bundle', { 'entry.0.resource.id': 'other' }, 'invalid-full-url', '.entry[0]'],
  ['Bundle: invariant', 'bundle', { total: 2 }, 'invariant', ''],
  [
    'Bundle: target profile',
    'bundle',
    { 'entry.0.resource.meta': undefined, 'entry.0.resource.gender': undefined },
    'no-matching-profile',
    '.entry[1].resource.subject',
  ],
];

export const suite: Suite = async ({ data, scratch }) => {
  const { packages, examples } = unpackAustralia(data, scratch);
  const valid = new Map(
    examples
      .filter((file) => file.includes('.au.core'))
      .map((file) => [basename(file, '.json'), JSON.parse(readFileSync(file, 'utf8'))]),
  );
  const [patient, pressure] = [valid.get(PATIENT), valid.get(PRESSURE)];
  valid.set(
    'stricter',
    changed(pressure, {
      'meta.profile': [STRICTER.url],
      contained: [changed(patient, { meta: undefined, text: undefined })],
      'subject.reference': `#${patient.id}`,
      note: [{ time: '2016-07-02', text: 'Seated' }],
    }),
  );
  const entry = [patient, pressure].map((resource) => ({
    fullUrl: `https://fhir.test/${resource.resourceType}/${resource.id}`,
    resource,
  }));
  valid.set('bundle', { resourceType: 'Bundle', type: 'collection', entry });

  // Each fault takes two lines: the resource as it was, and broken.
  const lines = FAULTS.flatMap(([, example, change]) => [valid.get(example), changed(valid.get(example), change)]);
  writeFileSync(join(scratch, 'broken.ndjson'), lines.map((resource) => JSON.stringify(resource)).join('\n'));
  writeFileSync(join(scratch, 'stricter.json'), JSON.stringify(STRICTER));
  const { stdout } = fhirloom(scratch, ['check', 'broken.ndjson', ...packages, '--ig', 'stricter.json', '--json']);
  const errors = (JSON.parse(stdout).findings as Finding[]).filter(isError);

  const faults = FAULTS.flatMap(([rule, example, , code, path], at) => {
    const said = (row: number): string[] => errors.flatMap((one) => (one.row === row ? `${one.code} ${one.path}` : []));
    const [before, after] = [said(2 * at + 1), said(2 * at + 2)];
    if (before.length > 0) return `${rule}: the unbroken resource has ${before.join(', ')}`;
    const isCaught = after.includes(`${code} ${valid.get(example).resourceType}${path}`);
    return isCaught ? [] : `${rule}: found ${after.join(', ') || 'nothing'}`;
  });
  return [
    {
      claim: `${FAULTS.length - faults.length} of ${FAULTS.length} faults are caught, each by its kind and at its place`,
      faults,
    },
  ];
};
