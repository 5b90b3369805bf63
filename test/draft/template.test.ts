import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { draftCells, formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { draftFromTemplate, isTemplateJson } from '../../src/draft/template/draft.js';
import { fhirloom } from '../support/command.js';
import { fileWith, folderWith, jsonAt, ROOT } from '../support/files.js';

const EXAMPLES = join(ROOT, 'dictionaries');
const SAMPLES = readdirSync(EXAMPLES).filter((file) => file.includes('.samples.'));

/** Each Bundle's resources without their ids. A reference is replaced by what it points to. */
function contentOf({ entry }) {
  const text = (resource, depth) =>
    JSON.stringify({ ...resource, id: undefined, meta: undefined }, (key, value) => {
      const target =
        key === 'reference' &&
        entry.find((it) => [it.fullUrl, `${it.resource.resourceType}/${it.resource.id}`].includes(value));
      return target ? (depth > 0 ? JSON.parse(text(target.resource, depth - 1)) : target.resource.resourceType) : value;
    });
  return entry.map(({ resource }) => text(resource, 1)).sort();
}

function generated(dictionary, name, samples) {
  const folder = folderWith();
  const { json } = fhirloom(folder, ['generate', dictionary, samples, '--name', name, '--yes', '--no-llm', '--json']);
  expect(json.findings.filter(({ severity }) => severity === 'error')).toEqual([]);
  const content = fhirloom(folder, ['convert', name, samples]).bundles.map(contentOf);
  return { folder, template: join(folder, 'structure', `${name}.json`), content };
}

it.each(SAMPLES)('template → dictionary → template sends the same for %s', { timeout: 120_000 }, async (file) => {
  const [name] = file.split('.');
  const first = generated(join(EXAMPLES, `${name}.csv`), name, join(EXAMPLES, file));
  const { rows } = await draftFromTemplate(first.template);
  expect(rows.filter(({ cells }) => cells.review !== 'suggested').map((it) => [it.field, it.cells.why])).toEqual([]);
  const dictionary = join(first.folder, `${name}.csv`);
  writeFileSync(dictionary, formatDraft(rows.map((row) => ({ ...row, cells: { ...row.cells, review: '' } }))));
  expect(first.content.length).toBeGreaterThan(0);
  expect(generated(dictionary, name, join(EXAMPLES, file)).content).toEqual(first.content);
});

it("a table's template gives its keys and references, and marks what it joins", { timeout: 60_000 }, async () => {
  const [dictionary, samples] = ['visits.csv', 'export/visits.csv'].map((file) => join(EXAMPLES, 'hospital', file));
  const { rows } = await draftFromTemplate(generated(dictionary, 'visits', samples).template);
  expect(Object.fromEntries(rows.map(({ field, cells }) => [field, cells]))).toMatchObject({
    visit_no: { path: 'identifier.value', key: 'shared', review: 'suggested' },
    mrn: { path: 'subject', type: 'reference(Patient)', code_system: 'https://hospital.example.org/mrn' },
    day: { path: 'period.start', review: 'needed' },
  });
});

describe('a hand-written template', () => {
  const TRACKER = join(ROOT, 'reference-templates/pregnancy-tracker.json');
  const FEVER = { 'code.coding.0.system': 'http://snomed.info/sct', 'code.coding.0.code': '386661006' };
  const call = (type, input) => [{ type, input, output: ['[out]'] }];

  async function withResource(resource) {
    const template = jsonAt(TRACKER);
    template.resources.push({ references: { subject: { reference: 'urn:uuid:patient' } }, ...resource });
    const { rows, findings } = await draftDictionary(fileWith('own.json', JSON.stringify(template.resources)));
    return { row: rows.map(draftCells).find(({ field }) => field === 'x'), findings };
  }

  it('gives its rows, and lists what they do not hold', async () => {
    const folder = folderWith();
    const { json } = fhirloom(folder, ['init', TRACKER, '--no-llm', '--json']);
    expect(json).toMatchObject({ source: 'template', fields: 7 });
    const messages = json.findings.filter(({ code }) => code === 'not-in-dictionary').map(({ message }) => message);
    expect(messages).toEqual([expect.stringContaining('--timezone Asia/Jakarta'), expect.stringContaining('ANC')]);
    expect((await draftFromTemplate(TRACKER)).rows.map(draftCells)).toContainEqual(
      expect.objectContaining({ path: 'gender', options: 'P=female', review: 'suggested' }),
    );
  });

  const flag = (ifYes, ifNo, more) => ({
    resourceType: 'Condition',
    keyField: '[generated/out]',
    extraLogics: call('chooseByAnswer', ['[x]', ifYes, ifNo]),
    requiredFields: { ...FEVER, ...more },
  });
  const observation = (extraLogics) => ({
    resourceType: 'Observation',
    extraLogics,
    requiredFields: { ...FEVER, status: 'final', valueString: '[generated/out]' },
  });

  it('gives the yes that makes a resource', async () => {
    expect((await withResource(flag(true, ''))).row).toMatchObject({ code: '386661006', review: 'suggested' });
  });

  it.each([
    ['a no makes the resource', flag('', true)],
    ['a constant changes the meaning', flag(true, '', { 'verificationStatus.coding.0.code': 'refuted' })],
    ['the value is calculated', observation(call('calculate', ['[x]', '*', 10]))],
    ['the function is not known', observation(call('ourOwn', ['[x]']))],
    ['a call reads itself', observation(call('firstNotEmpty', ['[generated/out]', '[x]']))],
  ])('needs a person where %s', async (_, resource) => {
    const { row, findings } = await withResource(resource);
    expect(row.review).toBe('needed');
    expect(findings.filter(({ message }) => /urn:uuid:(condition|observation)/.test(message))).not.toEqual([]);
  });
});

it('records and FHIR resources are no template', () => {
  const others = [null, [], [{ name: 'a' }], [{ resourceType: 'Patient' }], { resources: ['water'] }];
  expect(others.filter(isTemplateJson)).toEqual([]);
});
