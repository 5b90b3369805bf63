import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith } from '../support/files.js';
import { faultsOf, profile, urlOf } from '../support/profiles.js';

const PATIENT = { resourceType: 'Patient', gender: 'female' };
const CLAIMING = { ...PATIENT, meta: { profile: [urlOf('gone')] } };
const lines = (...items) => items.map((item) => (typeof item === 'string' ? item : JSON.stringify(item))).join('\n');
const folder = folderWith({
  'claiming.json': CLAIMING,
  'bundle.json': { resourceType: 'Bundle', type: 'collection', entry: [{ fullUrl: 'urn:x:1', resource: PATIENT }] },
  'many.txt': lines(CLAIMING, '', '{"resourceType":', { ...CLAIMING, gender: 'P' }),
  'named.json': profile('named', 'Patient', { name: { min: 1 } }),
});
const check = (...args) => fhirloom(folder, ['check', ...args]);

describe('fhirloom check', () => {
  it('goes on after a broken line, and says once what it could not check', () => {
    const { status, json } = check('many.txt', 'claiming.json', '--json');
    expect(status).toBe(1);
    expect(json).toMatchObject({ ok: false, resources: 4, invalid: 2, unchecked: 1 });
    expect(json.findings).toMatchObject([
      { severity: 'warning', code: 'profile-unchecked', file: 'many.txt', row: 1 },
      { severity: 'error', code: 'invalid-json', row: 3 },
      { severity: 'error', code: 'code-not-allowed', row: 4, path: 'Patient.gender' },
    ]);
  });

  it('fails on what it could not check only with --strict', () => {
    expect(check('claiming.json')).toMatchObject({ status: 0, stdout: expect.stringContaining('Not checked') });
    expect(check('claiming.json', '--strict').status).toBe(1);
  });

  it("holds a Bundle's entries to --profile, and prints a valid OperationOutcome", () => {
    const { status, json } = check('bundle.json', '--ig', 'named.json', '--profile', urlOf('named'), '--outcome');
    expect(status).toBe(1);
    expect(json.issue).toMatchObject([
      { severity: 'error', code: 'required', expression: ['Bundle.entry[0].resource.name'] },
    ]);
    expect(faultsOf(json)).toEqual([]);
  });

  it('refuses a profile that is not loaded', () => {
    const { status, json } = check('bundle.json', '--profile', 'bodyweight', '--json');
    expect(status).toBe(2);
    expect(json.findings[0].fix).toContain('http://hl7.org/fhir/StructureDefinition/bodyweight');
  });
});
