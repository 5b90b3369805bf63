import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { indexStructureDefinitionBundle, validateResource } from '@medplum/core';
import { readJson } from '@medplum/definitions';
import { beforeAll, describe, expect, it } from 'vitest';
import { fhirloom } from './support/command.js';
import { folderWith, jsonAt, ROOT, textAt } from './support/files.js';

const project = folderWith();
const inDictionaries = (file) => join(ROOT, 'dictionaries', file);
const samplesOf = (name) =>
  inDictionaries(readdirSync(inDictionaries('')).find((file) => file.startsWith(`${name}.samples.`)));

function generate(name, reference) {
  const args = [
    inDictionaries(`${name}.csv`),
    samplesOf(name),
    '--reference',
    join(ROOT, `reference-templates/${reference}.json`),
  ];
  return fhirloom(project, ['generate', ...args, '--yes', '--no-llm', '--json']);
}

const bundlesOf = (name) => fhirloom(project, ['convert', name, samplesOf(name)]).bundles;

beforeAll(() => {
  for (const file of ['types', 'resources']) indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${file}.json`));
});

describe.each([
  ['pregnancy-tracker', 'pregnancy-tracker', 2, 3],
  ['antenatal', 'pregnancy-tracker', 31, 3],
  ['child-nutrition', 'pregnancy-tracker', 19, 2],
  // Only the target satusehat defines the extension for an address's region codes.
  ['postnatal', 'antenatal', 320, 2, [{ code: 'profile-unchecked' }]],
])('the example %s', (name, reference, resources, records, findings = []) => {
  it("passes, and Medplum's validator accepts its Bundles", () => {
    expect(generate(name, reference).json).toMatchObject({ ok: true, findings, resources, repairCycles: 0 });
    const bundles = bundlesOf(name);
    expect(bundles).toHaveLength(records);
    for (const bundle of bundles)
      expect(validateResource(bundle).filter(({ severity }) => severity === 'error')).toEqual([]);
  });
});

it("Medplum's validator can fail", () => {
  const [bundle] = bundlesOf('antenatal');
  delete bundle.entry.find(({ resource }) => resource.resourceType === 'Observation').resource.status;
  expect(() => validateResource(bundle)).toThrow(/Missing required property/);
});

it('the antenatal reference template is what its dictionary generates', () => {
  expect(textAt(ROOT, 'reference-templates/antenatal.json')).toBe(textAt(project, 'structure/antenatal.json'));
});

it('the hand-written reference template passes', () => {
  const args = ['validate', 'reference-templates/pregnancy-tracker.json', samplesOf('pregnancy-tracker'), '--json'];
  expect(fhirloom(ROOT, args).json).toMatchObject({ ok: true, findings: [] });
});

it("the postnatal Bundle has each visit's temperature on the right person and day", () => {
  const [record] = jsonAt(samplesOf('postnatal'));
  const { entry } = bundlesOf('postnatal')[0];
  const at = ({ reference }) => entry.find(({ fullUrl }) => fullUrl === reference).resource;
  const found = entry
    .map(({ resource }) => resource)
    .filter(({ code }) => code?.coding?.[0].code === '8310-5')
    .map(({ subject, encounter, valueQuantity }) => [
      at(subject).name[0].text,
      Date.parse(at(encounter).period.start),
      valueQuantity.value,
    ]);
  const visits = ['kf1', 'kf2', 'kf3', 'kf4', 'kf5', 'kn1', 'kn2', 'kn3', 'kn4'];
  expect(found).toEqual(
    visits.map((visit) => [
      visit.startsWith('kf') ? record.nama_ibu : record.nama_bayi,
      Date.parse(`${record[`${visit}_tanggal`].replace(' ', 'T')}+07:00`),
      Number(record[`${visit}_suhu`]),
    ]),
  );
});
