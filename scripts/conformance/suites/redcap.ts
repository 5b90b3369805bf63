/** Two REDCap data dictionaries with their record exports. The right values are worked out here from those files. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { readDictionary } from '../../../src/dictionary/parse.js';
import { cellsByField, isRepeatColumn } from '../../../src/input/cells.js';
import { ITEM_NUMBER } from '../../../src/input/form-marks.js';
import { isFormMetadata } from '../../../src/input/record.js';
import { readSamples } from '../../../src/input/records.js';
import { fhirloom, type Measurement, type Suite, unless } from '../suite.js';

const PROJECTS = [
  ['RedmatchTutorial_DataDictionary_2021-09-14.csv', 'dataTutorial.json'],
  ['schemaRepeatableInstruments.csv', 'dataRepeatableInstruments.json'],
] as const;

export const suite: Suite = async ({ data, scratch }) => {
  const measurements: Measurement[] = [];
  for (const [form, records] of PROJECTS) {
    measurements.push(...(await measure(form, join(data, 'redcap', form), join(data, 'redcap', records), scratch)));
  }
  return measurements;
};

async function measure(name: string, form: string, records: string, scratch: string): Promise<Measurement[]> {
  const { status, stderr } = fhirloom(scratch, ['init', form]);
  if (status !== 0) return [{ claim: `init reads ${name}`, faults: [stderr] }];
  const { rows, fields, findings } = await readDictionary(join(scratch, 'dictionaries', name));
  const given: string[][] = parse(readFileSync(form), { from: 2, bom: true });
  const questions = given.filter((cells) => cells[3] !== 'descriptive');
  const wrong = questions.flatMap(([field = '', group, , kind = '', label = '', choices = '']) => {
    const row = rows.find((drafted) => drafted.field === field);
    const options = /^(radio|dropdown|checkbox)$/.test(kind)
      ? choices.split('|').map((choice) => choice.replace(/\s/g, ''))
      : [];
    const drafted = row?.options.map(({ answer, display = answer }) => `${answer},${display}`.replace(/\s/g, ''));
    const hasLabel = label.includes('<') || row?.description === label.replace(/\s+/g, ' ').trim();
    return unless(
      (row?.group ?? group) === group && row?.type !== undefined && hasLabel && `${drafted}` === `${options}`,
      field,
    );
  });

  const { samples } = await readSamples(records, fields);
  const exported: Record<string, string>[] = JSON.parse(readFileSync(records, 'utf8'));
  const instances = exported.filter((row) => row.redcap_repeat_instrument).length;
  const cells = cellsByField(samples);
  const items = [...cells.values()].filter(isRepeatColumn).flatMap((column) => column.flatMap(({ value }) => value));
  const strangers = [...cells]
    .filter(([key, column]) => !isFormMetadata(key) && !key.endsWith(`/${ITEM_NUMBER}`) && !isRepeatColumn(column))
    .filter(([key]) => !fields.includes(key.slice(key.lastIndexOf('/') + 1)));
  return [
    {
      claim: `init drafts ${questions.length - wrong.length} of ${questions.length} fields of ${name} with label, type and options`,
      faults: [...wrong, ...findings.map(({ message }) => message)],
    },
    {
      claim: `its export gives ${samples.length} records with ${items.length} repeat items, and no key that the draft lacks`,
      faults: [
        ...unless(samples.length === exported.length - instances && items.length === instances, 'another count'),
        ...strangers.map(([key]) => key),
      ],
    },
  ];
}
