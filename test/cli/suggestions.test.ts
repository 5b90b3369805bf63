import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';

const HEADER = 'field,resource,path,code_system,code,unit,review';
const ACCEPTED = ['mrn,Patient,identifier.value,https://example.org/mrn,,,', 'day,Encounter,period.start,,,,'];
const WEIGHT = 'weight,Observation,valueQuantity,LOINC,29463-7,kg,';
const RECORD = { _uuid: 'r1', mrn: 'P1', day: '2025-02-03', weight: 61, note: 'x' };
const projectWith = (rows) =>
  folderWith({ 'form.csv': [HEADER, ...ACCEPTED, ...rows].join('\n'), 'records.json': JSON.stringify([RECORD]) });

async function run(folder, ...args) {
  return JSON.parse((await fhirloom(folder, [...args, '--json'])).stdout);
}
const generate = (folder, ...flags) => run(folder, 'generate', 'form.csv', 'records.json', '--yes', ...flags);
const withCode = ({ findings }, code) => findings.filter((finding) => finding.code === code);

describe('rows that no person has accepted', () => {
  const DRAFT = [`${WEIGHT}suggested`, 'note,Observashun,nowhere,,,,needed'];

  it('are left out with one warning, faulty or not, also with --yes', async () => {
    const folder = projectWith(DRAFT);
    const result = await generate(folder);
    expect(result.ok).toBe(true);
    expect(withCode(result, 'rows-not-accepted').map(({ message }) => message)).toEqual([
      expect.stringContaining('(1 suggested, 1 needed): weight'),
    ]);
    expect(withCode(result, 'unmapped-field')).toEqual([]);
    expect(textAt(folder, 'structure/form.json')).not.toContain('29463-7');
  });

  it('are used with --accept-suggestions if they are suggested, and only for that run', async () => {
    const folder = projectWith(DRAFT);
    const result = await generate(folder, '--accept-suggestions');
    expect(withCode(result, 'rows-not-accepted')[0].message).toContain('(0 suggested, 1 needed): note');
    expect(textAt(folder, 'structure/form.json')).toContain('29463-7');
    expect(withCode(await generate(folder), 'rows-not-accepted')[0].message).toContain('1 suggested');
  });
});

describe('several templates', () => {
  async function team() {
    const folder = projectWith([]);
    await generate(folder, '--name', 'far', '--timezone', 'Africa/Nairobi');
    writeFileSync(join(folder, 'form.csv'), [HEADER, ...ACCEPTED, WEIGHT].join('\n'));
    await generate(folder, '--name', 'near', '--timezone', 'Asia/Manila');
    writeFileSync(join(folder, 'structure/records.json'), JSON.stringify([RECORD]));
    return folder;
  }

  it('lend the conventions of the nearest, in any order and from a folder', async () => {
    const folder = await team();
    for (const references of [['near', 'far'], ['far', 'near'], ['structure']]) {
      const result = await generate(folder, ...references.flatMap((given) => ['--reference', given]));
      expect(withCode(result, 'reference-chosen')[0].message).toContain('Of 2 reference templates');
      expect(jsonAt(folder, 'structure/form.json').timezone).toBe('Asia/Manila');
      expect(jsonAt(folder, 'fhirloom.json').sources.form.reference).toBe('structure/near.json');
    }
  });

  it('are validated as a folder, where a broken one hides no other', async () => {
    const folder = await team();
    writeFileSync(join(folder, 'structure/broken.json'), '{"resources": [');
    expect(await run(folder, 'validate', 'structure')).toMatchObject({
      ok: false,
      templates: [
        { file: 'structure/broken.json', ok: false },
        { file: 'structure/far.json', ok: true },
        { file: 'structure/near.json', ok: true },
      ],
    });
  });
});
