import { describe, expect, it } from 'vitest';
import { createChecker } from '../../../src/fhir/check/checker.js';
import { CORE, changed, faultsOf, profile, registryOf, urlOf, valueSet } from '../../support/profiles.js';

const UCUM = 'http://unitsofmeasure.org';
const SYSTEM = 'https://codes.test';
const concept = (code) => ({ coding: [{ system: SYSTEM, code }] });
const kilograms = (value, code = 'kg') => ({ value, unit: code, system: UCUM, code });
const rule = (expression, severity = 'error') => ({
  constraint: [{ key: 't-1', severity, human: 'A rule', expression }],
});
const LETTERS = valueSet('letters', { system: SYSTEM, concept: [{ code: 'a' }, { code: 'b' }] });

const VALID = {
  resourceType: 'Observation',
  contained: [{ resourceType: 'Patient', id: 'p', gender: 'female' }],
  identifier: [{ system: SYSTEM, value: '1234' }],
  status: 'final',
  code: { ...concept('a'), text: 'A' },
  subject: { reference: '#p' },
  effectiveDateTime: '2024-03-01',
  performer: [{ reference: 'Practitioner/1' }],
  valueQuantity: kilograms(52),
  method: concept('b'),
};
const OTHERS = [
  LETTERS,
  profile('woman', 'Patient', { gender: { min: 1, fixedCode: 'female' } }),
  profile('number', 'Identifier', { system: { min: 1, patternUri: SYSTEM } }),
  profile('named', 'Identifier', { assigner: { min: 1 } }),
];
const refersTo = (...targetProfile) => ({ type: [{ code: 'Reference', targetProfile }] });
const identifiers = (...names) => ({ type: [{ code: 'Identifier', profile: names.map(urlOf) }] });
const bound = (strength, rest = {}) => ({ binding: { strength, valueSet: urlOf('letters'), ...rest } });
const MAXIMUM = { extension: [{ url: `${CORE}elementdefinition-maxValueSet`, valueCanonical: urlOf('letters') }] };

const requiredWhen = (code) => {
  const usage = { code: { code }, valueCodeableConcept: concept('use') };
  const extension = [
    { url: 'purpose', valueCode: 'required' },
    { url: 'valueSet', valueCanonical: urlOf('letters') },
    { url: 'usage', valueUsageContext: usage },
  ];
  return bound('example', {
    extension: [{ url: 'http://hl7.org/fhir/tools/StructureDefinition/additional-binding', extension }],
  });
};

describe('a profile with only a differential', () => {
  it.each([
    ['min', { method: { min: 1 } }, { method: undefined }, 'missing-element Observation.method'],
    ['max', { performer: { max: '1' } }, { 'performer.1': { display: 'B' } }, 'too-many Observation.performer[1]'],
    [
      'a forbidden element',
      { issued: { max: '0' } },
      { issued: '2024-03-01T00:00:00Z' },
      'too-many Observation.issued',
    ],
    ['a fixed code', { status: { fixedCode: 'final' } }, { status: 'amended' }, 'fixed-value Observation.status'],
    [
      'a fixed value, which allows nothing more',
      { method: { fixedCodeableConcept: concept('b') } },
      { 'method.text': 'B' },
      'fixed-value Observation.method',
    ],
    [
      'a pattern',
      { code: { patternCodeableConcept: concept('a') } },
      { code: concept('b') },
      'pattern-mismatch Observation.code',
    ],
    [
      'a type',
      { 'value[x]': { type: [{ code: 'Quantity' }] } },
      { valueQuantity: undefined, valueString: '52' },
      'wrong-type Observation.valueString',
    ],
    [
      'a choice by its JSON name',
      { 'valueQuantity.code': { fixedCode: 'kg' } },
      { 'valueQuantity.code': 'g' },
      'fixed-value Observation.valueQuantity.code',
    ],
    [
      'a least value in another unit',
      { valueQuantity: { minValueQuantity: kilograms(1) } },
      { valueQuantity: kilograms(999, 'g') },
      'out-of-range Observation.valueQuantity',
    ],
    [
      'a bound in a unit of another kind',
      { valueQuantity: { minValueQuantity: kilograms(1) } },
      { valueQuantity: kilograms(52, 'm') },
      'out-of-range Observation.valueQuantity',
    ],
    [
      'a greatest number',
      { 'valueQuantity.value': { maxValueDecimal: 52 } },
      { 'valueQuantity.value': 52.1 },
      'out-of-range Observation.valueQuantity.value',
    ],
    [
      'an earliest day',
      { effectiveDateTime: { minValueDateTime: '2024-03-01' } },
      { effectiveDateTime: '2024-02-29T23:00:00Z' },
      'out-of-range Observation.effectiveDateTime',
    ],
    [
      'a length',
      { 'identifier.value': { maxLength: 4 } },
      { 'identifier.0.value': '12345' },
      'wrong-length Observation.identifier[0].value',
    ],
    [
      'a regex',
      { 'identifier.value': { extension: [{ url: `${CORE}regex`, valueString: '\\d+' }] } },
      { 'identifier.0.value': '12x' },
      'pattern-mismatch Observation.identifier[0].value',
    ],
    ['a required binding', { code: bound('required') }, { code: concept('c') }, 'code-not-allowed Observation.code'],
    [
      'a required binding, with text alone',
      { code: bound('required') },
      { code: { text: 'A' } },
      'code-not-allowed Observation.code',
    ],
    [
      'an extensible binding',
      { code: bound('extensible') },
      { code: concept('c') },
      'code-outside-value-set Observation.code',
    ],
    [
      'a maximum value set',
      { code: bound('preferred', MAXIMUM) },
      { code: concept('c') },
      'code-not-allowed Observation.code',
    ],
    [
      'an additional binding in its use',
      { code: requiredWhen('Observation.category') },
      { code: concept('c'), category: [concept('use')] },
      'code-not-allowed Observation.code',
    ],
    [
      'an invariant',
      { '': rule('method.exists() xor bodySite.exists()') },
      { bodySite: concept('a') },
      'invariant Observation',
    ],
    [
      'an invariant that comes out empty',
      { '': rule("code.text = 'A'") },
      { 'code.text': undefined },
      'invariant Observation',
    ],
    [
      'an invariant on a primitive',
      { 'effective[x]': rule('$this.toString().length() >= 10') },
      { effectiveDateTime: '2024' },
      'invariant Observation.effectiveDateTime',
    ],
    [
      'an invariant for the full engine',
      { 'effective[x]': rule('$this > @2020-01-01') },
      { effectiveDateTime: '2019-01-01' },
      'invariant Observation.effectiveDateTime',
    ],
    [
      'memberOf',
      { code: rule(`memberOf('${urlOf('letters')}')`) },
      { code: concept('c') },
      'invariant Observation.code',
    ],
    [
      'resolve and conformsTo',
      { subject: rule(`resolve().conformsTo('${urlOf('woman')}')`) },
      { 'contained.0.gender': 'male' },
      'invariant Observation.subject',
    ],
    [
      'a type profile',
      { identifier: identifiers('number') },
      { 'identifier.0.system': 'urn:x:y' },
      'pattern-mismatch Observation.identifier[0].system',
    ],
    [
      'one of two type profiles',
      { identifier: identifiers('named', 'number') },
      { 'identifier.0.system': 'urn:x:y' },
      'no-matching-profile Observation.identifier[0]',
    ],
    [
      'a target type',
      { performer: refersTo(`${CORE}Practitioner`) },
      { 'performer.0.reference': 'Organization/1' },
      'wrong-reference-type Observation.performer[0]',
    ],
    [
      'a target profile',
      { subject: refersTo(urlOf('woman')) },
      { 'contained.0.gender': 'male' },
      'no-matching-profile Observation.subject',
    ],
    [
      'a profile on contained resources',
      { contained: { type: [{ code: 'Patient', profile: [urlOf('woman')] }] } },
      { 'contained.0.gender': undefined },
      'missing-element Observation.contained[0].gender',
    ],
    [
      'aggregation',
      { subject: { type: [{ code: 'Reference', aggregation: ['contained'] }] } },
      { contained: undefined, 'subject.reference': 'Patient/1' },
      'wrong-aggregation Observation.subject',
    ],
  ])('enforces %s', (_, elements, change, fault) => {
    const definitions = [profile('test', 'Observation', elements), ...OTHERS];
    expect(faultsOf(VALID, ...definitions)).toEqual([]);
    expect(faultsOf(changed(VALID, change), ...definitions)).toEqual([fault]);
  });

  it('has the rules of the profile that it builds on, and says a shared fault once', () => {
    const base = profile('base', 'Observation', { method: { min: 1 }, issued: { min: 1 } });
    const derived = profile('derived', 'Observation', { method: { min: 1 } }, { baseDefinition: base.url });
    const resource = changed(VALID, { method: undefined, meta: { profile: [base.url] } });
    expect(faultsOf(resource, derived, base)).toEqual([
      'missing-element Observation.issued',
      'missing-element Observation.method',
    ]);
  });

  it('gives an invariant its own severity', () => {
    const registry = registryOf(profile('test', 'Observation', { '': rule('issued.exists()', 'warning') }));
    expect(createChecker({ registry }).check(VALID, [urlOf('test')]).findings).toMatchObject([
      { severity: 'warning', code: 'invariant' },
    ]);
  });

  it('ends on profiles whose references go round in a circle', () => {
    const linked = profile('linked', 'Patient', { 'link.other': refersTo(urlOf('linked')) });
    const patient = (id, other) => ({
      resourceType: 'Patient',
      id,
      link: [{ type: 'seealso', other: { reference: other } }],
    });
    expect(faultsOf({ ...patient('a', '#b'), contained: [patient('b', '#')] }, linked)).toEqual([]);
  });
});

it("reads a specialization of a national DomainResource as constraints on R4's type", () => {
  const national = profile(
    'DomainResource',
    'DomainResource',
    {},
    { derivation: 'specialization', baseDefinition: urlOf('Resource') },
  );
  const elements = {
    '': { min: 0, max: '*' },
    id: { type: [{ code: 'http://hl7.org/fhirpath/System.String' }] },
    status: { min: 1, max: '1', type: [{ code: 'code' }] },
    encounter: { min: 1, max: '1', ...refersTo(`${CORE}Encounter`) },
  };
  const own = profile('Observation', 'Observation', elements, {
    derivation: 'specialization',
    baseDefinition: national.url,
  });
  expect(faultsOf(VALID, own, national)).toEqual(['missing-element Observation.encounter']);
  expect(faultsOf({ ...VALID, encounter: { reference: 'Encounter/1' } }, own)).toEqual([]);
});

describe('a vital sign that claims no profile', () => {
  const WEIGHT = changed(VALID, {
    code: { coding: [{ system: 'http://loinc.org', code: '29463-7' }] },
    category: [
      { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/observation-category', code: 'vital-signs' }] },
    ],
  });

  it.each([
    [{}, []],
    [{ effectiveDateTime: undefined, effectivePeriod: { start: '2024' } }, []],
    [{ category: [concept('a')] }, ['missing-slice Observation.category']],
    [{ 'valueQuantity.code': 'cm' }, ['code-not-allowed Observation.valueQuantity.code']],
    [{ valueQuantity: undefined }, ['invariant Observation']],
    [{ valueQuantity: undefined, valueString: 'heavy' }, ['wrong-type Observation.valueString']],
    [{ effectiveDateTime: '2024' }, ['invariant Observation.effectiveDateTime']],
  ])('with %j gives %j', (change, faults) => {
    expect(faultsOf(changed(WEIGHT, change))).toEqual(faults);
  });
});

describe('what cannot be checked', () => {
  const snomed = valueSet('snomed', {
    system: 'http://snomed.info/sct',
    filter: [{ property: 'concept', op: 'is-a', value: '1' }],
  });
  const required = (name) => ({ binding: { strength: 'required', valueSet: urlOf(name) } });

  it.each([
    ['an element that R4 lacks', { mehtod: { min: 1 } }, {}, 'rule-unchecked Observation'],
    ['a binding for some country', { code: requiredWhen('jurisdiction') }, {}, 'value-set-unchecked Observation.code'],
    ['a missing base', {}, { baseDefinition: urlOf('gone') }, 'profile-unchecked Observation'],
    ['a missing type profile', { identifier: identifiers('gone') }, {}, 'profile-unchecked Observation.identifier[0]'],
    ['a missing value set', { code: required('gone') }, {}, 'value-set-unchecked Observation.code'],
    ['an expression that is not FHIRPath', { code: rule('text.(') }, {}, 'invariant-unchecked Observation.code'],
    [
      'a target that is not at hand',
      { performer: rule('resolve().active') },
      {},
      'invariant-unchecked Observation.performer[0]',
    ],
  ])('is said: %s', (_, elements, rest, warning) => {
    expect(faultsOf(VALID, profile('test', 'Observation', elements, rest))).toEqual([warning]);
  });

  it('is no excuse for a code of a system that the value set does not draw on', () => {
    const definitions = [profile('test', 'Observation', { code: required('snomed') }), snomed];
    const inSystem = changed(VALID, { 'code.coding.0.system': 'http://snomed.info/sct' });
    expect(faultsOf(VALID, ...definitions)).toEqual(['code-not-allowed Observation.code']);
    expect(faultsOf(inSystem, ...definitions)).toEqual(['value-set-unchecked Observation.code']);
  });

  it('is said once for many resources', () => {
    const checker = createChecker();
    for (const id of ['a', 'b']) checker.check({ ...VALID, id, meta: { profile: [urlOf('gone')] } });
    expect(checker.unchecked()).toMatchObject([{ severity: 'warning', code: 'profile-unchecked' }]);
  });
});

it("applies a caller's profiles, rules and judge to the entries of a Bundle, at their places", () => {
  const finding = (code, path) => [{ severity: 'error', code, message: code, path }];
  const checker = createChecker({
    registry: registryOf(profile('test', 'Observation', { issued: { min: 1 } })),
    profilesFor: ({ resourceType }) => (resourceType === 'Observation' ? [urlOf('test')] : []),
    rules: [({ resourceType }) => (resourceType === 'Bundle' ? [] : finding('own-rule', `${resourceType}.status`))],
    judgeCoding: ({ code }) => (code === 'b' ? finding('own-code') : []),
  });
  const { findings } = checker.check({
    resourceType: 'Bundle',
    type: 'collection',
    entry: [{ fullUrl: 'urn:x:1', resource: VALID }],
  });
  expect(findings.map(({ code, path }) => `${code} ${path}`)).toEqual([
    'missing-element Bundle.entry[0].resource.issued',
    'own-rule Bundle.entry[0].resource.status',
    'own-code Bundle.entry[0].resource.method.coding[0]',
  ]);
});
