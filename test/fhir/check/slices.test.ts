import { describe, expect, it } from 'vitest';
import { CORE, changed, faultsOf, profile, slicedBy, urlOf, valueSet } from '../../support/profiles.js';

const SYSTEM = 'https://codes.test';
const coding = (code) => ({ system: SYSTEM, code });
const concept = (code) => ({ coding: [coding(code)] });
const ONE = { min: 1, max: '1' };

const VALID = {
  resourceType: 'Observation',
  contained: [{ resourceType: 'Observation', id: 'm', status: 'final', code: concept('member') }],
  status: 'final',
  code: concept('panel'),
  performer: [{ reference: 'Practitioner/1' }],
  hasMember: [{ reference: '#m' }],
  component: [
    { extension: [{ url: urlOf('side'), valueCode: 'left' }], code: concept('a'), valueInteger: 1 },
    { code: concept('b'), dataAbsentReason: { text: 'Not asked' } },
  ],
};
const OTHERS = [
  valueSet('only-a', { system: SYSTEM, concept: [{ code: 'a' }] }),
  profile('member', 'Observation', { code: { patternCodeableConcept: concept('member') } }),
  profile('side', 'Extension', { url: { fixedUri: urlOf('side') }, 'value[x]': { type: [{ code: 'code' }] } }),
];
const byCode = (rest) => ({
  component: slicedBy('pattern', 'code', rest),
  'component:a': ONE,
  'component:a.code': { patternCodeableConcept: concept('a') },
  'component:b': { max: '1' },
  'component:b.code': { patternCodeableConcept: concept('b') },
});
const slice = (name, type, path, parts) => ({
  [name]: slicedBy(type, path),
  [`${name}:s`]: { ...ONE, ...parts[''] },
  ...Object.fromEntries(Object.entries(parts).flatMap(([id, rules]) => (id ? [[`${name}:s.${id}`, rules]] : []))),
});
const refersTo = (url) => ({ '': { type: [{ code: 'Reference', targetProfile: [url] }] } });
const OTHER_CODE = { 'component.0.code': concept('c') };
const OTHER_MEMBER = { 'contained.0.code': concept('other') };
const NO_COMPONENT = 'missing-slice Observation.component';

describe('slicing', () => {
  it.each([
    ['by pattern', byCode(), OTHER_CODE, NO_COMPONENT],
    [
      'by value',
      slice('component', 'value', 'code.coding.code', { 'code.coding.code': { fixedCode: 'a' } }),
      OTHER_CODE,
      NO_COMPONENT,
    ],
    [
      'by a value within a pattern',
      slice('component', 'value', 'code.coding.code', { code: { patternCodeableConcept: concept('a') } }),
      OTHER_CODE,
      NO_COMPONENT,
    ],
    [
      'by a value in a nested slice',
      slice('component', 'value', 'code.coding.code', {
        'code.coding': slicedBy('value', 'code'),
        'code.coding:n': { min: 1 },
        'code.coding:n.code': { fixedCode: 'a' },
      }),
      OTHER_CODE,
      NO_COMPONENT,
    ],
    [
      'by a value set',
      slice('component', 'value', 'code', { code: { binding: { strength: 'required', valueSet: urlOf('only-a') } } }),
      OTHER_CODE,
      NO_COMPONENT,
    ],
    [
      'by the parts of $this',
      slice('code.coding', 'pattern', '$this', { code: { min: 1, fixedCode: 'panel' } }),
      { code: concept('c') },
      'missing-slice Observation.code.coding',
    ],
    [
      'by type',
      slice('component', 'type', 'value', { 'value[x]': { type: [{ code: 'integer' }] } }),
      { 'component.0.valueInteger': undefined, 'component.0.valueString': '1' },
      NO_COMPONENT,
    ],
    [
      'by existence',
      slice('component', 'exists', 'dataAbsentReason', { dataAbsentReason: { min: 1 } }),
      { 'component.1.dataAbsentReason': undefined },
      NO_COMPONENT,
    ],
    [
      'by absence',
      slice('component', 'exists', 'dataAbsentReason', { dataAbsentReason: { max: '0' } }),
      { 'component.1.dataAbsentReason': undefined },
      'too-many Observation.component[1]',
    ],
    [
      'by profile',
      slice('contained', 'profile', '$this', { '': { type: [{ code: 'Observation', profile: [urlOf('member')] }] } }),
      OTHER_MEMBER,
      'missing-slice Observation.contained',
    ],
    [
      "by the target's profile",
      slice('hasMember', 'profile', 'resolve()', refersTo(urlOf('member'))),
      OTHER_MEMBER,
      'missing-slice Observation.hasMember',
    ],
    [
      "by the target's value",
      slice('hasMember', 'pattern', 'resolve().code', refersTo(urlOf('member'))),
      OTHER_MEMBER,
      'missing-slice Observation.hasMember',
    ],
    [
      "by the target's type",
      slice('performer', 'type', '$this.resolve()', refersTo(`${CORE}Practitioner`)),
      { 'performer.0.reference': 'Patient/1' },
      'missing-slice Observation.performer',
    ],
    [
      "by an extension's value",
      slice('component', 'value', `extension('${urlOf('side')}').value`, {
        'extension:side': { type: [{ code: 'Extension', profile: [urlOf('side')] }] },
        'extension:side.value[x]': { fixedCode: 'left' },
      }),
      { 'component.0.extension.0.valueCode': 'right' },
      NO_COMPONENT,
    ],
    ['without a discriminator', { ...byCode(), component: { slicing: { rules: 'open' } } }, OTHER_CODE, NO_COMPONENT],
    ['with a full slice', byCode(), { 'component.2': { code: concept('b') } }, 'too-many Observation.component[2]'],
    [
      'with a rule inside a slice',
      { ...byCode(), 'component:a.value[x]': { min: 1 } },
      { 'component.0.valueInteger': undefined },
      'missing-element Observation.component[0].value[x]',
    ],
    [
      'with a rule for every slice',
      { 'component.code.text': { max: '0' }, ...byCode() },
      { 'component.1.code.text': 'B' },
      'too-many Observation.component[1].code.text',
    ],
    [
      'within a slice',
      {
        ...byCode(),
        'component:a.code.coding': slicedBy('value', 'code', { rules: 'closed' }),
        'component:a.code.coding:n.code': { fixedCode: 'a' },
      },
      { 'component.0.code.coding.1': coding('z') },
      'no-matching-slice Observation.component[0].code.coding[1]',
    ],
    [
      'of a slice',
      {
        ...byCode(),
        'component:a': slicedBy('type', 'value'),
        'component:a/n': ONE,
        'component:a/n.value[x]': { type: [{ code: 'integer' }] },
      },
      { 'component.0.valueInteger': undefined },
      NO_COMPONENT,
    ],
    [
      'that is closed',
      byCode({ rules: 'closed' }),
      { 'component.2': { code: concept('c') } },
      'no-matching-slice Observation.component[2]',
    ],
    [
      'that is ordered',
      byCode({ ordered: true }),
      { component: VALID.component.toReversed() },
      'slice-order Observation.component[1]',
    ],
    [
      'that is open at the end',
      byCode({ rules: 'openAtEnd' }),
      { component: [{ code: concept('c') }, VALID.component[0]] },
      'slice-order Observation.component[1]',
    ],
    [
      'that is ambiguous',
      byCode(),
      { 'component.0.code.coding.1': coding('b') },
      'ambiguous-slice Observation.component[0]',
    ],
  ])('%s is enforced', (_, elements, change, fault) => {
    const definitions = [profile('test', 'Observation', elements), ...OTHERS];
    expect(faultsOf(VALID, ...definitions)).toEqual([]);
    expect(faultsOf(changed(VALID, change), ...definitions)).toEqual([fault]);
  });

  it('is read from the order of a differential that has no ids', () => {
    const withIds = profile('test', 'Observation', byCode());
    const element = withIds.differential.element.map(({ id: _, ...rest }) => rest);
    const definitions = [{ ...withIds, differential: { element } }, ...OTHERS];
    expect(faultsOf(VALID, ...definitions)).toEqual([]);
    expect(faultsOf(changed(VALID, OTHER_CODE), ...definitions)).toEqual([NO_COMPONENT]);
  });

  it('by a value set that is not loaded is neither passed nor failed', () => {
    const elements = slice('component', 'value', 'code', {
      code: { binding: { strength: 'required', valueSet: urlOf('gone') } },
    });
    expect(faultsOf(VALID, profile('test', 'Observation', elements), ...OTHERS)).toEqual([
      'slice-unchecked Observation.component[0]',
    ]);
  });
});

describe('an extension', () => {
  const AREA = profile(
    'area',
    'Extension',
    {
      '': { max: '1' },
      'extension:city': ONE,
      'extension:city.url': { fixedUri: 'city' },
      'extension:city.valueCode': {},
      url: { fixedUri: urlOf('area') },
      'value[x]': { max: '0' },
    },
    { context: [{ type: 'element', expression: 'Address' }] },
  );
  const NEEDS_AREA = profile('test', 'Patient', {
    'address.extension:area': { min: 1, type: [{ code: 'Extension', profile: [AREA.url] }] },
  });
  const area = { url: AREA.url, extension: [{ url: 'city', valueCode: '1' }] };
  const PATIENT = { resourceType: 'Patient', address: [{ city: 'Mataram', extension: [area] }] };
  const AT = 'Patient.address[0].extension';
  const birthTime = (value) => ({ _birthDate: { extension: [{ url: `${CORE}patient-birthTime`, ...value }] } });

  it.each([
    ['as defined', {}, []],
    ['that is required and absent', { 'address.0.extension': undefined }, [`missing-slice ${AT}`]],
    ['twice where it may be once', { 'address.0.extension.1': area }, [`too-many ${AT}[1]`]],
    [
      'with a part of the wrong type',
      { 'address.0.extension.0.extension.0': { url: 'city', valueString: '1' } },
      [`wrong-type ${AT}[0].extension[0].valueString`],
    ],
    [
      'with a wrong part',
      { 'address.0.extension.0.extension.0.url': 'town' },
      [`invalid-extension ${AT}[0].extension[0]`, `missing-slice ${AT}[0].extension`],
    ],
    ['outside its context', { extension: [area] }, ['extension-context Patient.extension[0]']],
    [
      'as a modifier',
      { modifierExtension: [{ url: `${CORE}patient-cadavericDonor`, valueBoolean: true }] },
      ['invalid-extension Patient.modifierExtension[0]'],
    ],
    [
      'that nothing defines',
      { extension: [{ url: urlOf('gone'), valueCode: 'a' }] },
      ['unknown-extension Patient.extension[0]'],
    ],
    [
      'that HL7 may have defined later',
      { extension: [{ url: `${CORE}later`, valueCode: 'a' }] },
      ['profile-unchecked Patient.extension[0]'],
    ],
    [
      'with a relative URL',
      { extension: [{ url: 'area', valueCode: 'a' }] },
      ['invalid-extension Patient.extension[0]'],
    ],
    ["of R4's own, on a primitive", birthTime({ valueDateTime: '2024' }), []],
    [
      "of R4's own, with the wrong type",
      birthTime({ valueString: 'noon' }),
      ['wrong-type Patient.birthDate.extension[0].valueString'],
    ],
  ])('%s', (_, change, faults) => {
    expect(faultsOf(changed(PATIENT, change), NEEDS_AREA, AREA)).toEqual(faults);
  });
});
