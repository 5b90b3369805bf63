import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { planSource } from '../../src/agent/flow.js';
import { bundleText } from '../../src/convert/converter.js';
import { draftCells } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { isTemplateJson } from '../../src/draft/template/draft.js';
import { generateTemplate } from '../../src/generate/generate.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { converterFor } from '../../src/report/samples.js';
import { bindTemplate } from '../../src/template/bind.js';
import { fhirloom } from '../support/command.js';
import { fileWith, folderWith, jsonAt, ROOT, textAt } from '../support/files.js';
import { codesOf, PLAIN } from '../support/forms.js';

const EXAMPLES = join(ROOT, 'dictionaries');
const FORMS = readdirSync(EXAMPLES)
  .filter((file) => file.includes('.samples.'))
  .map((file) => [`${file.split('.')[0]}.csv`, file, 'r4']);
const TABLES = readdirSync(join(EXAMPLES, 'hospital/export')).map((file) => [
  `hospital/${file}`,
  `hospital/export/${file}`,
  'r4',
]);
const FOR_SATUSEHAT = [
  ['postnatal.csv', 'postnatal.samples.json', 'satusehat'],
  ['hospital-visit.csv', 'hospital-visit.samples.json', 'satusehat'],
];

/** A dictionary's template, without the proof that other tests give it, and the Bundles of its samples. */
async function generated(request) {
  const project = await openProject(folderWith());
  const source = await readSource(project, { name: 'example', acceptSuggestions: true, ...request });
  const { mapping, findings } = await planSource(source);
  expect(codesOf(findings, 'error')).toEqual([]);
  const template = generateTemplate(mapping);
  const bundlesOf = (it) => {
    const convert = converterFor(bindTemplate(it, PLAIN.functions), PLAIN, source.samples);
    return source.samples.map(({ record }) => JSON.parse(bundleText(convert(record).entries ?? [])));
  };
  return { template, bundles: bundlesOf(template), bundlesOf };
}

function init(template) {
  const folder = folderWith();
  const { json } = fhirloom(folder, ['init', template, '--no-llm', '--json']);
  return { ...json, dictionary: join(folder, json.dictionary) };
}

it.each([...FORMS, ...TABLES, ...FOR_SATUSEHAT])(
  '%s with %s for %s comes back from its template with the same Bundles, ids included',
  { timeout: 60_000 },
  async (dictionary, records, target) => {
    const request = { samples: join(EXAMPLES, records), target };
    const first = await generated({ ...request, dictionary: join(EXAMPLES, dictionary) });
    const draft = init(fileWith('example.json', JSON.stringify(first.template)));
    expect(draft.needed, JSON.stringify(draft.findings)).toBe(0);
    expect(first.bundles.filter((bundle) => bundle.entry?.length > 0)).not.toEqual([]);
    const again = await generated({ ...request, dictionary: draft.dictionary });
    expect(again.bundles).toEqual(first.bundles);
  },
);

it('the reason for a missing name or date comes back from the cell "missing", and needs no row of its own', async () => {
  const rows = [
    'mrn,Patient,identifier.value,text,',
    'name,Patient,name.text,text,UNK',
    'born,Patient,birthDate,date,UNK',
  ];
  const dictionary = fileWith('form.csv', ['field,resource,path,type,missing', ...rows].join('\n'));
  const samples = fileWith('records.csv', '_uuid,mrn,name,born\na,A1,Amina Example,UNK\nb,A2,UNK,1961-04-02\n');
  const first = await generated({ dictionary, samples });
  expect(first.bundles[0].entry[0].resource._birthDate.extension[0].valueCode).toBe('unknown');
  const draft = init(fileWith('example.json', JSON.stringify(first.template)));
  expect((await generated({ dictionary: draft.dictionary, samples })).bundles).toEqual(first.bundles);
});

describe('a hand-written template', () => {
  const TRACKER = join(ROOT, 'reference-templates/pregnancy-tracker.json');
  const FEVER = { 'code.coding.0.system': 'http://snomed.info/sct', 'code.coding.0.code': '386661006' };
  const call = (type, input) => [{ type, input, output: ['[out]'] }];

  async function withResource(resource) {
    const template = jsonAt(TRACKER);
    template.resources.push({ references: { subject: { reference: 'urn:uuid:patient' } }, ...resource });
    const { rows, findings } = await draftDictionary(fileWith('own.json', JSON.stringify(template.resources)));
    const cells = rows.map(draftCells);
    return { row: cells.find(({ field }) => field === 'x'), cells, findings };
  }

  it('comes back with the same Bundles, but for what is listed', async () => {
    const { dictionary, findings, needed } = init(TRACKER);
    expect(needed).toBe(0);
    expect(findings.map(({ message }) => message)).toEqual([
      expect.stringContaining('--reference'),
      expect.stringContaining("patient's name beside the reference in urn:uuid:episode-of-care"),
      expect.stringContaining('--timezone Asia/Jakarta'),
    ]);
    const samples = join(EXAMPLES, 'pregnancy-tracker.samples.json');
    const again = await generated({
      name: 'pregnancy-tracker',
      dictionary,
      samples,
      reference: TRACKER,
      timezone: 'Asia/Jakarta',
    });
    const expected = again.bundlesOf(jsonAt(TRACKER));
    for (const { entry } of expected) delete entry[1].resource.patient.display;
    const content = (bundles) => JSON.stringify(bundles.map(({ entry }) => entry.map(({ resource }) => resource)));
    const withoutIds = (bundles) => JSON.parse(content(bundles).replace(/[0-9a-f-]{36}/g, 'id'));
    expect(withoutIds(again.bundles)).toEqual(withoutIds(expected));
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

  it('gives a constant a row in its resource, and teaches no row without its status', async () => {
    const refuted = flag(true, '', { 'verificationStatus.coding.0.code': 'refuted' });
    const { row, cells } = await withResource(refuted);
    expect(row.instance).toBeTruthy();
    expect(cells).toContainEqual(
      expect.objectContaining({ path: 'verificationStatus', value: 'refuted', instance: row.instance }),
    );
    const folder = folderWith({
      'own.json': [...jsonAt(TRACKER).resources, refuted],
      'new.json': [{ x: 'yes', alamat: 'Jalan 1' }],
    });
    fhirloom(folder, ['init', 'new.json', '--reference', 'own.json', '--no-llm', '--out', 'new.csv']);
    expect(textAt(join(folder, 'new.csv'))).toContain('own.json');
    expect(textAt(join(folder, 'new.csv'))).not.toContain('386661006');
  });

  it.each([
    ['a no makes the resource', flag('', true)],
    [
      'a constant waits for another field',
      {
        ...flag(true, '', { 'note.0.text': '[generated/late]' }),
        extraLogics: [
          ...call('chooseByAnswer', ['[x]', true, '']),
          { type: 'addValueIfNotEmpty', input: ['[nomor_hp]', 'by phone'], output: ['[late]'] },
        ],
      },
    ],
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
