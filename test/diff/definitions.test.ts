import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { diffDefinitions } from '../../src/diff/definitions.js';
import { Registry } from '../../src/fhir/profiles/registry.js';
import { fhirloom } from '../support/command.js';
import { folderWith } from '../support/files.js';
import { codesOf } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';

const URL = 'https://example.org/StructureDefinition/clinic';
const SET = 'https://example.org/ValueSet/kinds';

const profile = (type, ...elements) => ({
  resourceType: 'StructureDefinition',
  url: URL,
  name: 'Clinic',
  type,
  derivation: 'constraint',
  baseDefinition: `http://hl7.org/fhir/StructureDefinition/${type}`,
  differential: {
    element: elements.map(([path, rules]) => {
      const id = [type, path].filter(Boolean).join('.');
      return { id, path: id.replace(/:\w+/g, ''), sliceName: /:(\w+)$/.exec(id)?.[1], ...rules };
    }),
  },
});

function linesOf(before, after) {
  const [older, newer] = [before, after].map((own) => ({ own, registry: new Registry().extend(own) }));
  return diffDefinitions(older, newer).map(({ message, breaking }) => `${breaking ? '! ' : ''}${message}`);
}

const SLICED = ['identifier', { slicing: { discriminator: [{ type: 'value', path: 'system' }], rules: 'open' } }];
const rule = (expression) => ['', { constraint: [{ key: 'c-1', severity: 'error', human: 'Has a note', expression }] }];

describe('two versions of a profile', () => {
  it.each([
    ['a tighter cardinality', [], [['subject', { min: 1 }]], ['! Observation.subject: cardinality 0..1 → 1..1']],
    ['a looser one', [['note', { max: '1' }]], [], ['Observation.note: cardinality 0..1 → 0..*']],
    [
      'fewer types',
      [['value[x]', { type: [{ code: 'Quantity' }, { code: 'string' }] }]],
      [['value[x]', { type: [{ code: 'Quantity' }] }]],
      ['! Observation.value[x]: type Quantity | string → Quantity'],
    ],
    [
      'a binding',
      [['code', { binding: { strength: 'preferred', valueSet: `${SET}|1` } }]],
      [['code', { binding: { strength: 'required', valueSet: `${SET}|2` } }]],
      [`! Observation.code: binding preferred ${SET} → required ${SET}`],
    ],
    [
      'a fixed value deep in a type of a choice',
      [['valueQuantity.code', { fixedCode: 'kg' }]],
      [['valueQuantity.code', { fixedCode: 'g' }]],
      ['! Observation.value[x]:valueQuantity.code: fixed kg → g'],
    ],
    ['a new invariant', [], [rule('note.exists()')], ['! Observation: new invariant c-1 (error): "Has a note"']],
    [
      'another invariant',
      [rule('note.exists()')],
      [rule('note.empty()')],
      ['! Observation: invariant c-1 note.exists() → note.empty()'],
    ],
    [
      'a slice that is required',
      [SLICED, ['identifier:a', {}]],
      [SLICED, ['identifier:a', {}], ['identifier:b', { min: 1 }]],
      ['! Observation.identifier:b: new slice, 1..*'],
    ],
    [
      'a rule of a sliced element, once',
      [SLICED, ['identifier:a', {}]],
      [SLICED, ['identifier.value', { min: 1 }], ['identifier:a', {}]],
      ['! Observation.identifier.value: cardinality 0..1 → 1..1'],
    ],
    ['a rule of R4 that is only repeated', [], [['status', { min: 1, max: '1' }]], []],
  ])('differ by %s', (_, before, after, lines) => {
    expect(linesOf([profile('Observation', ...before)], [profile('Observation', ...after)])).toEqual(lines);
  });
});

it('a snapshot that was edited without its differential is a change too', () => {
  const withSnapshot = (min) => [
    { ...profile('Patient'), snapshot: profile('Patient', ['', {}], ['name', { min }]).differential },
  ];
  expect(linesOf(withSnapshot(0), withSnapshot(1))).toEqual(['! Patient.name: cardinality 0..* → 1..*']);
});

it('two versions of a value set differ by their codes', () => {
  const withCodes = (...codes) => [
    {
      resourceType: 'ValueSet',
      url: SET,
      compose: { include: [{ system: 'urn:kinds', concept: codes.map((code) => ({ code })) }] },
    },
  ];
  expect(linesOf(withCodes('a', 'b'), withCodes('b', 'c'))).toEqual([
    '! the value set loses urn:kinds a',
    'the value set gains urn:kinds c',
  ]);
});

it('diff names the registered templates that a new profile fails', () => {
  const { template, patient } = handWritten();
  const folder = folderWith({
    'old.json': profile('Patient'),
    'new/profile.json': profile('Patient', ['gender', { min: 1 }]),
    'structure/plain.json': template,
    'records.json': RECORD,
    'fhirloom.json': { sources: { plain: { samples: 'records.json' }, claims: { samples: 'records.json' }, gone: {} } },
  });
  patient.requiredFields['meta.profile.0'] = URL;
  writeFileSync(join(folder, 'structure/claims.json'), JSON.stringify(template));
  const { status, json } = fhirloom(folder, ['diff', 'old.json', 'new', '--json', '--exit-code']);
  expect([status, json.changes]).toMatchObject([
    1,
    [{ element: 'Patient.gender', kind: 'cardinality', breaking: true }],
  ]);
  expect(json.templates.map(({ state }) => state)).toEqual(['passes', 'no longer passes', 'not checked']);
  expect(codesOf(json.findings)).toEqual(['template-no-longer-passes', 'template-not-checked']);
});
