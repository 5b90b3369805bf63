import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compileExpression } from '../../../src/fhir/check/fhirpath/compile.js';
import { evaluateWithEngine } from '../../../src/fhir/check/fhirpath/engine.js';
import { Unsupported } from '../../../src/fhir/check/fhirpath/parse.js';
import { plain } from '../../../src/fhir/check/fhirpath/values.js';
import { Item } from '../../../src/fhir/check/item.js';
import { jsonAt, ROOT } from '../../support/files.js';

const EXAMPLES = join(ROOT, 'node_modules/hl7.fhir.r4.examples');
const rootOf = (json) => new Item(json, { code: json.resourceType });
const natively = (expression, item) =>
  compileExpression(expression)([item], { context: item, resource: item.resource }).map(plain);

const PATIENT = rootOf({
  resourceType: 'Patient',
  active: false,
  name: [
    {
      family: 'Sari',
      given: ['A', 'B', 'A'],
      period: { start: '2024-03-01T07:00:00+07:00', end: '2024-03-01T01:00:00Z' },
    },
    { text: 'Ibu' },
  ],
  _birthDate: { extension: [{ url: 'urn:x:y', valueCode: 'unknown' }] },
  multipleBirthInteger: 2,
});

it.each([
  ...['and', 'or', 'xor', 'implies'].flatMap((operator) =>
    ['true', 'false', '{}'].flatMap((left) => ['true', 'false', '{}'].map((right) => `${left} ${operator} ${right}`)),
  ),
  'Patient.name.given',
  'name.given.distinct() | name.text',
  'name.given.isDistinct()',
  'name[1].text & name[1].family',
  "name.first().family + '!'",
  'active.not() and active.exists()',
  'active or gender.exists()',
  'birthDate.exists() and birthDate.hasValue().not()',
  "birthDate.extension('urn:x:y').value = 'unknown'",
  'multipleBirth is integer',
  'multipleBirth.ofType(boolean)',
  '(multipleBirth as integer) * 3 mod 4 + 1 - 2',
  "'B' in name.given",
  "name.given contains 'C'",
  "name.given = 'A'",
  "gender != 'male'",
  'name.period.all(start < end)',
  "name.exists(family.matches('^S[a-z]{3}$'))",
  'name.select(iif(text.exists(), text.substring(1, 1), family.substring(9)))',
  "name.family.where(startsWith('S') and endsWith('i') and contains('ar')).length()",
  "'12'.toInteger() > multipleBirth.toString().length()",
  'name.given.combine(name.text).tail().last()',
  'name.first().given.first().subsetOf(%resource.name.given)',
  'name.children().count()',
])('%s gives what fhirpath.js gives', (expression) => {
  expect(natively(expression, PATIENT)).toEqual(evaluateWithEngine(expression, PATIENT));
});

it.each(['birthDate > @2020', "5 'kg' > 1 'g'", '1 / 2', 'name.repeat(period)', 'a ~ b', 'name.('])(
  '%s is left to fhirpath.js',
  (expression) => {
    expect(compileExpression(expression)).toBeUndefined();
  },
);

it("R4's invariants give what fhirpath.js gives, on examples whole and with each element left out", () => {
  const files = readdirSync(EXAMPLES).filter((name) =>
    /^[A-Za-z]+-example\.json$|^Observation-(blood-pressure|f001)\.json$|^Bundle-bundle-/.test(name),
  );
  const verdicts = { true: 0, false: 0 };
  const seen = new Set();
  const compare = (item) => {
    for (const { key, expression } of item.structure.invariants) {
      const occasion = `${key} ${Object.keys(item.fields)}`;
      if (/^dom-/.test(key) || /resolve\(/.test(expression) || !compileExpression(expression) || seen.has(occasion))
        continue;
      seen.add(occasion);
      try {
        const result = natively(expression, item);
        expect(result, `${key} on ${item.path}`).toEqual(evaluateWithEngine(expression, item));
        verdicts[result[0] !== false]++;
      } catch (thrown) {
        if (!(thrown instanceof Unsupported)) throw thrown;
      }
    }
  };
  for (const root of files.map((name) => rootOf(jsonAt(EXAMPLES, name)))) {
    for (const item of [root, ...root.descendants()].filter(({ value }) => typeof value === 'object')) {
      compare(item);
      for (const key of Object.keys(item.value).filter((name) => name !== 'resourceType')) {
        const { [key]: _, ...rest } = item.value;
        compare(new Item(rest, item.type, item.parent, item.member, item.index));
      }
    }
  }
  expect(verdicts.true).toBeGreaterThan(500);
  expect(verdicts.false).toBeGreaterThan(30);
});
