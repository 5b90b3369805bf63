import fc from 'fast-check';
import { expect, it } from 'vitest';
import { isPrimitive, membersOf, resourceTypes, structureAt, structureOf } from '../../src/fhir/definitions.js';
import { seeded } from '../support/arbitraries.js';
import { MRN, PATIENT, tryTable } from '../support/tables.js';

/** A walk down R4's own definitions. Rows share its start, so that they meet in one element. */
function pathIn(type, choices) {
  let structure = structureAt(type);
  const steps = [];
  for (const choice of choices) {
    const members = [...membersOf(structure).values()].filter(
      (it) => it.type.code !== 'Resource' && it.key !== 'modifierExtension',
    );
    const { key, element, type: inner } = members[choice % members.length];
    const index = element.repeats ? ['', '', '[0]', '[1]'][(choice >> 6) % 4] : '';
    steps.push(key + index + (key === 'extension' ? `(https://example.org/e${choice % 2})` : ''));
    if (isPrimitive(inner.code)) break;
    structure = structureOf(inner);
  }
  return [type, ...steps].join('.');
}

const walk = (most) => fc.array(fc.nat(1000), { minLength: 1, maxLength: most });
const cells = fc.constantFrom(
  {},
  {},
  {},
  { type: 'coded' },
  { type: 'numeric' },
  { type: 'multi-select' },
  { code_system: 'SNOMED CT' },
  { code_system: '${kind}' },
  { when: "${kind} = 'a'" },
  { when: "${kind} != 'a'" },
  { when: '${f0} > 1' },
  { missing: '1' },
  { instance: 'one' },
  { key: 'yes' },
  { field: '', value: '1' },
  { field: '', value: '2020', when: "${kind} = 'a'" },
  { field: '', value: '${f0} ${kind}' },
  { type: 'reference(Patient)', code_system: MRN },
);
const dictionary = fc
  .tuple(
    fc.oneof(fc.constantFrom('Observation', 'Patient', 'Encounter', 'Condition'), fc.constantFrom(...resourceTypes())),
    walk(2),
    fc.array(fc.tuple(fc.boolean(), walk(3), cells), { minLength: 1, maxLength: 5 }),
  )
  .map(([type, start, rows]) =>
    rows.map(([isShared, rest, own], at) => ({
      field: `f${at}`,
      at: pathIn(type, isShared ? [...start, ...rest] : rest),
      ...own,
    })),
  );

it("any rows on R4's paths end in a template or in findings", async () => {
  let templates = 0;
  await fc.assert(
    fc.asyncProperty(dictionary, fc.constantFrom('1', 'text', '2020-01-02'), async (rows, answer) => {
      const sample = Object.fromEntries([0, 1, 2, 3, 4].map((at) => [`f${at}`, answer]));
      const { template, errors } = await tryTable([PATIENT, ...rows], [{ mrn: 'A1', kind: 'a', ...sample }]);
      if (template) templates++;
      else expect(errors.length).toBeGreaterThan(0);
      // Whatever the rows, the generator writes a template that can run.
      expect(
        errors.filter(
          ({ layer, code }) => layer === 'static' || code === 'function-failed' || code === 'circular-value',
        ),
      ).toEqual([]);
    }),
    seeded(Number(process.env.RUNS ?? 400)),
  );
  expect(templates).toBeGreaterThan(100);
}, 300_000);

it("a component's code beside its display is one coding", async () => {
  const rows = ['code', 'display'].map((field) => ({
    field,
    at: `Observation.component[0].valueCodeableConcept.coding[0].${field}`,
    code_system: field === 'code' ? 'SNOMED CT' : '',
  }));
  const record = { mrn: 'A1', code: '38341003', display: 'Hypertension' };
  const { convert } = await tryTable([PATIENT, ...rows], [record]);
  expect(
    convert(record)
      .all('Observation')
      .flatMap(({ component }) => component[0].valueCodeableConcept.coding),
  ).toEqual([{ system: 'http://snomed.info/sct', code: '38341003', display: 'Hypertension' }]);
});
