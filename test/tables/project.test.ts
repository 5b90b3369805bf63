import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { formatJson } from '../../src/input/json.js';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt } from '../support/files.js';
import { csvOf, DAY, PATIENT, subjectOf, VISITS } from '../support/tables.js';

/** A project in which dictionaries are generated, changed and generated again through the command. */
function project() {
  const folder = folderWith();
  return {
    folder,
    generate(name, rows, records, ...flags) {
      writeFileSync(join(folder, `${name}.csv`), csvOf(rows));
      writeFileSync(join(folder, `${name}.json`), JSON.stringify(records));
      return fhirloom(folder, ['generate', `${name}.csv`, `${name}.json`, '--yes', '--no-llm', '--json', ...flags])
        .json;
    },
    resources: (name) =>
      fhirloom(folder, ['convert', name, `${name}.json`]).bundles.flatMap(({ entry }) =>
        entry.map(({ resource }) => resource),
      ),
  };
}

const findingIn = ({ findings }, code) => findings.find((it) => it.code === code);
const number = { field: 'visit', at: 'Encounter.identifier', code_system: VISITS };
const RECORDS = [{ mrn: 'A1', day: '2025-02-03', visit: 'V1', note: 'a', state: '' }];
const NOTE = { field: 'note', at: 'Observation.valueString', code_system: 'LOINC', code: '48767-8' };

describe('two sources', () => {
  it('cannot refer to an identifier that is not shared', () => {
    const { generate } = project();
    const notes = [
      subjectOf('Observation'),
      { ...number, at: 'Observation.encounter', type: 'reference(Encounter)' },
      NOTE,
    ];
    generate('visits', [PATIENT, DAY, number], RECORDS);
    expect(findingIn(generate('notes', notes, RECORDS), 'identifier-not-shared')).toMatchObject({
      severity: 'error',
      row: 3,
      fix: 'In visits.csv row 4 (visit), put shared in the column "key".',
    });
    generate('visits', [PATIENT, DAY, { ...number, key: 'shared' }], RECORDS);
    expect(generate('notes', notes, RECORDS).ok).toBe(true);
  });

  it('are told when they carry one identifier without a link, with the cells to change', () => {
    const { generate } = project();
    generate('visits', [PATIENT, DAY, number], RECORDS);
    const { fix, row } = findingIn(generate('notes', [PATIENT, number, NOTE], RECORDS), 'unlinked-identifier');
    expect([row, fix]).toEqual([
      3,
      expect.stringMatching(/visits.csv row 4 .*shared.*notes.csv row 3 .*reference\(Encounter\)/),
    ]);
  });
});

describe('a regeneration', () => {
  const ids = (resources) =>
    resources.map(({ resourceType, id, valueString }) => `${resourceType} ${valueString} ${id}`).sort();

  it('keeps every id when a row would give another key, until --rekey says what is doubled', () => {
    const { generate, resources } = project();
    generate('form', [PATIENT, DAY, NOTE], RECORDS);
    const before = ids(resources('form'));
    const kept = generate('form', [PATIENT, DAY, number, NOTE], RECORDS);
    expect([ids(resources('form')), findingIn(kept, 'ids-kept').severity, findingIn(kept, 'ids-changed')]).toEqual([
      before,
      'info',
      undefined,
    ]);
    expect(generate('form', [PATIENT, DAY, number, NOTE], RECORDS, '--check').ok).toBe(true);
    expect(
      findingIn(generate('form', [PATIENT, DAY, number, NOTE], RECORDS, '--rekey'), 'ids-changed').message,
    ).toContain('1 Encounter, 1 Observation');
    expect(ids(resources('form')).filter((id) => before.includes(id))).toHaveLength(1);
  });

  it("keeps a Patient's id when another identifier comes first, and a resource's when its field is renamed", () => {
    const { generate, resources } = project();
    generate('form', [PATIENT, DAY, NOTE], RECORDS);
    const before = ids(resources('form'));
    const card = { field: 'card', at: 'Patient.identifier', code_system: 'https://example.org/card' };
    expect(generate('form', [card, PATIENT, DAY, NOTE], [{ ...RECORDS[0], card: 'C9' }]).ok).toBe(true);
    expect(ids(resources('form'))).toEqual(before);
    const renamed = [{ mrn: 'A1', card: 'C9', day: '2025-02-03', remark: 'a' }];
    expect(generate('form', [card, PATIENT, DAY, { ...NOTE, field: 'remark' }], renamed).ok).toBe(true);
    expect(ids(resources('form'))).toEqual(before);
  });

  it('parts the people under a number that "missing" now lists, and keeps the other ids', () => {
    const { generate, resources } = project();
    const records = ['A1', '4242', '4242'].map((mrn, at) => ({ mrn, day: `2025-02-0${at + 1}` }));
    const patients = () => resources('f').flatMap(({ resourceType, id }) => (resourceType === 'Patient' ? id : []));
    generate('f', [PATIENT, DAY], records);
    const [first] = patients();
    generate('f', [{ ...PATIENT, missing: '4242' }, DAY], records);
    expect([patients()[0], new Set(patients()).size]).toEqual([first, 3]);
  });

  it("warns when a kept rule makes a Patient's id ignore her identifier", () => {
    const { generate } = project();
    const records = [{ mrn: 'A1', row: '1', day: '2025-02-03', note: 'Well' }];
    generate('form', [{ ...PATIENT, field: 'row' }, DAY, NOTE], records);
    const rows = [{ field: 'row', at: 'ignore' }, PATIENT, DAY, NOTE];
    expect(findingIn(generate('form', rows, records), 'ids-kept')).toMatchObject({
      severity: 'warning',
      message: expect.stringContaining('does not follow mrn'),
    });
  });

  it("keeps the positions of a repeat's items where they gave the ids", () => {
    const { folder, generate, resources } = project();
    const rows = [PATIENT, DAY, { field: 'doses/vaccine', at: 'Immunization.vaccineCode.text' }];
    const records = [{ mrn: 'A1', day: '2025-02-03', doses: [{ vaccine: 'BCG' }, { vaccine: 'OPV' }] }];
    generate('f', rows, records);
    for (const file of ['structure/f.json', 'baselines/f.json']) {
      const text = JSON.stringify(jsonAt(folder, file), (key, value) =>
        key === 'itemKeys' ? undefined : key === 'formatVersion' ? 1 : value,
      );
      writeFileSync(join(folder, file), text);
    }
    const before = resources('f');
    expect(findingIn(generate('f', rows, records), 'ids-kept').message).toContain("repeat's items");
    expect([resources('f'), jsonAt(folder, 'structure/f.json').formatVersion]).toEqual([before, 1]);
    expect(findingIn(generate('f', rows, records, '--rekey'), 'ids-changed').message).toContain('2 Immunization');
  });

  it('takes a key that the dictionary states, and says what is doubled', () => {
    const { generate } = project();
    generate('form', [PATIENT, DAY, NOTE], RECORDS);
    expect(
      findingIn(
        generate('form', [PATIENT, DAY, NOTE, { field: 'visit', at: 'ignore', key: 'yes' }], RECORDS),
        'ids-changed',
      ),
    ).toBeDefined();
  });

  it('keeps a hand edit beside a new skip and a changed condition, and tells both in their own words', () => {
    const { generate, resources, folder } = project();
    generate('form', [PATIENT, DAY, { ...NOTE, when: "${visit} != 'V0'" }], RECORDS);
    const template = jsonAt(folder, 'structure/form.json');
    template.resources[0].optionalFields.active = true;
    writeFileSync(join(folder, 'structure/form.json'), formatJson(template));
    const rows = [
      PATIENT,
      DAY,
      { ...NOTE, when: "${visit} != 'V9'" },
      { at: 'skip', when: "${state} = 'X' or ${mrn} = 'TEST'" },
    ];
    const { changes } = generate('form', rows, [...RECORDS, { ...RECORDS[0], mrn: 'TEST' }]);
    expect(changes.map(({ message }) => message)).toEqual(
      expect.arrayContaining([
        "a record is skipped when ${state} = 'X' or ${mrn} = 'TEST'",
        "the condition ${visit} != 'V0' → ${visit} != 'V9'",
      ]),
    );
    expect(resources('form').map(({ resourceType, active }) => [resourceType, active])).toEqual([
      ['Patient', true],
      ['Encounter', undefined],
      ['Observation', undefined],
    ]);
    expect(jsonAt(folder, 'structure/form.json').formatVersion).toBe(2);
    expect(fhirloom(folder, ['explain', 'form', 'state']).stdout).toContain("A record is skipped when ${state} = 'X'");
    expect(fhirloom(folder, ['explain', 'form', 'note']).stdout).toContain("sent only when ${visit} != 'V9'");
  });
});
