import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compileExpression, OPERATOR_NAMES } from '../../../src/fhir/check/fhirpath/compile.js';
import { evaluateWithEngine } from '../../../src/fhir/check/fhirpath/engine.js';
import { FUNCTIONS } from '../../../src/fhir/check/fhirpath/functions.js';
import { Unsupported } from '../../../src/fhir/check/fhirpath/parse.js';
import { plain } from '../../../src/fhir/check/fhirpath/values.js';
import { Item } from '../../../src/fhir/check/item.js';
import { seeded } from '../../support/arbitraries.js';

const UCUM = 'http://unitsofmeasure.org';
const absent = { extension: [{ url: 'urn:x:y', valueCode: 'unknown' }] };
const part = (value) => ({ code: { text: 'part' }, ...value });

/** It has a value of each kind on which two implementations may differ. */
const OBSERVATION = {
  resourceType: 'Observation',
  id: 'a',
  meta: { profile: ['urn:x:a', 'urn:x:a', null], _profile: [null, absent, absent] },
  extension: [
    { url: 'urn:x:y', valueDate: '2024-03' },
    { url: 'urn:x:y', valueDate: '2024-03-01' },
    { url: 'urn:x:z', valueDecimal: 1.1 },
    { url: 'urn:x:z', _valueBoolean: absent },
    { url: 'urn:x:z', valuePositiveInt: 2 },
    { url: 'urn:x:z', valueAge: { value: 1, system: UCUM, code: 'a' } },
  ],
  contained: [
    { resourceType: 'Patient', id: 'p', active: false, birthDate: '2024', name: [{ given: ['É', 'b', 'É'] }] },
  ],
  status: 'final',
  _status: absent,
  _language: absent,
  code: {
    coding: [{ system: 'urn:x:s', code: '12' }, { code: '12', system: 'urn:x:s' }, { code: '-3' }],
    text: 'A\nb 😀',
  },
  effectivePeriod: { start: '2024-03-01T07:00:00+07:00', end: '2024-03-01T00:00:00.000Z' },
  issued: '2024-03-02T10:00:00Z',
  valueQuantity: { value: 1, unit: 'kg', system: UCUM, code: 'kg' },
  referenceRange: [
    { low: { value: 1000, system: UCUM, code: 'g' }, high: { value: 2.5, system: UCUM, code: 'kg' } },
    { low: { value: 1, unit: 'tablet' }, high: { value: 2, unit: 'tablet' } },
    { low: { system: UCUM, code: 'kg' }, high: { value: 1, system: UCUM, code: 'kg' } },
  ],
  component: [
    part({ valueInteger: 2 }),
    part({ valueBoolean: true }),
    part({ valueString: '2024-03-01' }),
    part({ valueTime: '10:00:00' }),
    part({ valueTime: '10:00:00.000' }),
    part({ valueDateTime: '2024-03-01' }),
    part({ valueQuantity: { value: 2, comparator: '<', system: UCUM, code: 'kg' } }),
  ],
};
const ROOT = new Item(OBSERVATION, { code: 'Observation' });

const indexed = (list, count, rest = '') => Array.from({ length: count }, (_, at) => `${list}[${at}]${rest}`);
const PATHS = [
  ...['$this', '%resource', '%context.id', '%rootResource.status', '%ucum', 'Observation', 'Resource.id', 'Patient'],
  ...['status', 'status.value', 'language', 'code', 'code.text', 'code.coding', 'code.coding.code', 'method', 'issued'],
  ...[
    'effective.start',
    'effective.end',
    'value',
    'value.value',
    'valueQuantity',
    'component.value',
    'extension.value',
  ],
  ...['contained', 'contained.active', 'contained.birthDate', 'contained.name.given', 'meta.profile', 'resourceType'],
  ...indexed('extension', 6, '.value'),
  ...indexed('component', 7, '.value'),
  ...indexed('referenceRange', 3, '.low'),
  ...indexed('referenceRange', 3, '.high'),
  ...indexed('meta.profile', 3),
  ...indexed('code.coding', 3),
];
const LITERALS = [
  ...['true', 'false', '{}', '0', '1', '2', '1.0', '1.1', '1.10', '(0 - 1)', '2147483647', '007'],
  ...[
    "''",
    "'a'",
    "'final'",
    "'12'",
    "'1.0'",
    "'true'",
    "'urn:x:y'",
    "'2024-03-01'",
    "'^A.b'",
    "'\\\\d'",
    "'['",
    "'É'",
  ],
];
const NAMES = ['value', 'code', 'text', 'id', 'extension', 'url', 'low', 'start', 'length'];
const TYPES = ['string', 'String', 'code', 'uri', 'boolean', 'Boolean', 'integer', 'decimal', 'date', 'dateTime'];
const COMPLEX_TYPES = ['Quantity', 'Age', 'Element', 'BackboneElement', 'Resource', 'DomainResource', 'Patient'];

/** fhirpath.js would ask a server for these. The checker's own tests cover them. */
const ANSWERED_OFFLINE = ['resolve', 'memberOf', 'conformsTo'];
const LOGIC = ['and', 'or', 'implies'];

/** Any expression from the functions and operators that are compiled, so that a new one is tested by being added. */
function expressions(operators) {
  const one = (items) => fc.constantFrom(...items);
  const calls = [...FUNCTIONS]
    .filter(([name]) => !ANSWERED_OFFLINE.includes(name))
    .flatMap(([name, { arity }]) => arity.map((count) => [name, count]));
  const nested = (depth) => {
    const leaf = fc.oneof(one(PATHS), one(PATHS), one(LITERALS));
    if (depth === 0) return leaf;
    const inner = nested(depth - 1);
    const argument = fc.oneof(one(LITERALS), one([...NAMES, '$this']), inner);
    const call = fc
      .tuple(inner, one(calls), fc.array(argument, { minLength: 3, maxLength: 3 }))
      .map(([of, [name, count], given]) =>
        name === '[]' ? `${of}[${given[0]}]` : `${of}.${name}(${given.slice(0, count)})`,
      );
    const operation = fc.tuple(inner, one(operators), inner).map((parts) => parts.join(' '));
    return fc.oneof(
      leaf,
      call,
      call,
      operation,
      operation.map((text) => `(${text})`),
      fc.tuple(inner, one(NAMES)).map((parts) => parts.join('.')),
      fc
        .tuple(inner, one(['.is(T)', '.as(T)', '.ofType(T)', ' is T', ' as T']), one([...TYPES, ...COMPLEX_TYPES]))
        .map(([of, test, type]) => `(${of}${test.replace(/T\b/, type)})`),
    );
  };
  // The last test has the one place where fhirpath.js departs from the specification and is not followed.
  return fc
    .oneof(nested(1), nested(2), nested(3))
    .filter((text) => !(text.includes('active') && /where|exists/.test(text)));
}

const LEFT_TO_ENGINE = Symbol('left to fhirpath.js');

function ours(expression) {
  try {
    const found = compileExpression(expression)?.([ROOT], { context: ROOT, resource: ROOT });
    // fhirpath.js leaves a primitive without a value out of its result.
    return found?.map(plain).filter((value) => value !== undefined) ?? LEFT_TO_ENGINE;
  } catch (thrown) {
    // A pattern that cannot be read is reported as unchecked.
    if (thrown instanceof Unsupported || thrown instanceof SyntaxError) return LEFT_TO_ENGINE;
    throw thrown;
  }
}

function theirs(expression) {
  try {
    return JSON.parse(JSON.stringify(evaluateWithEngine(expression, ROOT))).filter((value) => value !== null);
  } catch (thrown) {
    return new Error(String(thrown));
  }
}

function compare(operators, isExcused) {
  const counts = { compared: 0, all: 0 };
  fc.assert(
    fc.property(expressions(operators), (expression) => {
      counts.all++;
      const result = ours(expression);
      if (result === LEFT_TO_ENGINE) return;
      counts.compared++;
      const expected = theirs(expression);
      if (!isExcused(expected)) expect(result).toEqual(expected);
    }),
    seeded(4000),
  );
  return counts.compared / counts.all;
}

it('whatever is compiled gives what fhirpath.js gives, and never an answer where that gives an error', () => {
  expect(compare(OPERATOR_NAMES, () => false)).toBeGreaterThan(0.3);
});

it('so does logic, but that it may skip the faulty side of a result that is settled', () => {
  expect(compare([...OPERATOR_NAMES, ...LOGIC, ...LOGIC], (expected) => expected instanceof Error)).toBeGreaterThan(
    0.3,
  );
});

it('where() drops an item whose criterion is an element that is false, though fhirpath.js keeps it', () => {
  expect(ours('contained.where(active).count()')).toEqual([0]);
  expect(theirs('contained.where(active).count()')).toEqual([1]);
});

it('a choice can be named with its type', () => {
  expect(ours('valueQuantity.value')).toEqual([1]);
  expect(ours('valueString.exists()')).toEqual([false]);
});
