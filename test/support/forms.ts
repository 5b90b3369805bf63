import { join } from 'node:path';
import { generateSource } from '../../src/agent/flow.js';
import { bundleText, compileConverter } from '../../src/convert/converter.js';
import { BUILT_IN_FUNCTIONS } from '../../src/functions/table.js';
import { parseJson } from '../../src/input/json.js';
import { toRecord } from '../../src/input/record.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { bindTemplate } from '../../src/template/bind.js';
import { folderWith } from './files.js';

const HEADER = 'field,description,resource,path,code_system,code,display,type,unit,options,group,subject,instance';

export const NIK = '9901014507950001';
export const OTHER_NIK = '9901015211890002';

export const ROWS = {
  nik: 'nik,NIK,Patient,identifier.value,NIK,,,text',
  name: 'nama,Name,Patient,name.text,,,,text',
  date: 'tanggal,Day of the visit,Encounter,period.start,,,,datetime',
  weight: 'bb,Body weight in kg,Observation,valueQuantity.value,LOINC,29463-7,Body weight,numeric',
  temperature: 'suhu,Body temperature,Observation,valueQuantity.value,LOINC,8310-5,Body temperature,numeric,Cel',
};

/** The rows and values that every form with a visit has. */
export const VISIT_ROWS = [ROWS.nik, ROWS.name, ROWS.date];
export const VISIT = { _uuid: 'r1', nik: NIK, nama: 'Sari Contoh', tanggal: '2024-03-05' };

export const dictionaryOf = (rows) => `${[HEADER, ...rows].join('\n')}\n`;
export const codesOf = (findings, severity) =>
  findings.filter((finding) => !severity || finding.severity === severity).map(({ code }) => code);

export const PLAIN = { functions: BUILT_IN_FUNCTIONS, settings: {} };

/** Compiles a template to a function of a record, which may be JSON text so that its numbers keep their digits. */
export function converterOf(template, environment = PLAIN) {
  const convert = compileConverter(bindTemplate(template, environment.functions), environment);
  return (record) => {
    const { entries, findings } = convert(toRecord(typeof record === 'string' ? parseJson(record) : record));
    const text = entries && bundleText(entries);
    const bundle = text && JSON.parse(text);
    const all = (type) =>
      (bundle?.entry ?? []).map(({ resource }) => resource).filter((it) => it.resourceType === type);
    const coded = (code) => all('Observation').filter((it) => it.code.coding?.[0].code === code);
    return { text, bundle, findings, all, coded };
  };
}

/** Runs the whole flow on a dictionary's rows and samples. `files` are put in the project first. */
export async function weave(rows, samples, { files = {}, ...options } = {}) {
  const folder = folderWith({ 'form.csv': dictionaryOf(rows), 'samples.json': samples, ...files });
  const project = await openProject(folder);
  const paths = { dictionary: join(folder, 'form.csv'), samples: join(folder, 'samples.json') };
  const reference = options.reference && join(folder, options.reference);
  const generation = await generateSource(
    project,
    await readSource(project, { ...options, ...paths, reference, ig: options.ig?.map((file) => join(folder, file)) }),
  );
  const template = generation.proof?.template;
  return {
    ...generation,
    template,
    errors: generation.findings.filter(({ severity }) => severity === 'error'),
    field: (name) => generation.mapping.resources.flatMap(({ fields }) => fields).find(({ field }) => field === name),
    convert: (record) => converterOf(template, project.environment)(record),
  };
}

/** A form with a patient and one visit, and these further rows. Its template must pass without a repair. */
export async function visitForm(rows, samples, options) {
  const form = await weave(
    [...VISIT_ROWS, ...rows],
    [samples].flat().map((sample, at) => ({ ...VISIT, _uuid: `r${at + 1}`, ...sample })),
    options,
  );
  if (form.errors.length > 0 || form.proof.cycles > 0)
    throw new Error(JSON.stringify([...form.errors, ...(form.proof?.repairs ?? [])], null, 2));
  return { ...form, convert: (values) => form.convert({ ...VISIT, ...values }), convertAsIs: form.convert };
}
