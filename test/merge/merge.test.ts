import { describe, expect, it } from 'vitest';
import { formatJson } from '../../src/input/json.js';
import { mergePrograms } from '../../src/merge/merge.js';
import { proposeChanges } from '../../src/merge/select.js';
import { bindTemplate } from '../../src/template/bind.js';
import { copyOf, diffLines, edited, lineOf } from '../support/edits.js';
import { converterOf, PLAIN, ROWS, VISIT, VISIT_ROWS, weave } from '../support/forms.js';

const HEIGHT = 'tb,Body height in cm,Observation,valueQuantity.value,LOINC,8302-2,Body height,numeric';
const LYING = HEIGHT.replace('8302-2', '8306-3');
const COMPLAINT =
  'keluhan,Complaint,Observation,valueCodeableConcept,LOINC,32422-8,,coded,,a=SNOMED CT|422587007|Nausea';
const risk = (name) => `risiko_${name},Risk factor: ${name},QuestionnaireResponse,,,,,boolean`;
const SAMPLE = { ...VISIT, tb: '160', bb: '52', keluhan: 'a', risiko_a: 'ya', risiko_b: 'ya', risiko_c: 'ya' };
const templateOf = async (...rows) => copyOf((await weave([...VISIT_ROWS, ...rows], [SAMPLE])).template);

function merge(base, edit, generated) {
  const bind = (template) => bindTemplate(template, PLAIN.functions);
  const result = mergePrograms(
    { base: bind(base), edited: bind(edited(base, edit)), generated: bind(generated) },
    PLAIN,
  );
  const told = (overlaps) => overlaps.map((overlap) => [overlap.edited.map(lineOf), overlap.generated.map(lineOf)]);
  const settle = (side) => result.settle(result.conflicts.map(() => side));
  return {
    conflicts: told(result.conflicts),
    doubts: told(result.doubts),
    settle,
    sent: converterOf(settle('edited'))(SAMPLE),
  };
}

const set = (name, section, values) => (find) => Object.assign(find(name)[section], values);

describe('a three-way merge', async () => {
  const base = await templateOf(HEIGHT, COMPLAINT, risk('b'), risk('c'));

  it('keeps an edit of the very resource whose code changes, and its notes', async () => {
    const edit = (find, whole) => {
      Object.assign(find('-tb'), { _why: 'Agreed in May' }).requiredFields.status = 'preliminary';
      whole.$comment = 'Ours';
    };
    const { conflicts, sent, settle } = merge(base, edit, await templateOf(LYING, COMPLAINT, risk('b'), risk('c')));
    expect([conflicts, sent.coded('8306-3')[0].status]).toEqual([[], 'preliminary']);
    expect(formatJson(settle())).toMatch(/"_why": "Agreed in May"/);
    expect(settle().$comment).toBe('Ours');
  });

  it('writes what the generator wrote, byte for byte, wherever nothing was edited', async () => {
    const generated = await templateOf(LYING, ROWS.weight, COMPLAINT, risk('a'), risk('b'), risk('c'));
    const edit = set('encounter', 'requiredFields', { status: 'arrived' });
    expect(formatJson(merge(base, edit, generated).settle())).toBe(formatJson(edited(generated, edit)));
  });

  it('gives a new resource the shared value as it was edited and renamed', async () => {
    const edit = (_, whole) => {
      const text = formatJson(whole.resources).replace(/(\[|generated\/)source\]/g, '$1origin]');
      whole.resources = JSON.parse(text);
      whole.resources[0].extraLogics.find(({ type }) => type === 'recordSource').input = ['https://example.org'];
    };
    const { sent } = merge(base, edit, await templateOf(HEIGHT, ROWS.weight, COMPLAINT, risk('b'), risk('c')));
    expect(sent.coded('29463-7')[0].meta.source).toBe('https://example.org/form/r1');
  });

  it('keeps an edit with its question when another question comes before it', async () => {
    const edit = set('response', 'optionalFields', { 'item.1.definition': 'urn:c' });
    const { sent } = merge(base, edit, await templateOf(HEIGHT, COMPLAINT, risk('a'), risk('b'), risk('c')));
    expect(sent.all('QuestionnaireResponse')[0].item.map(({ linkId, definition }) => [linkId, definition])).toEqual([
      ['risiko_a', undefined],
      ['risiko_b', undefined],
      ['risiko_c', 'urn:c'],
    ]);
  });

  it('keeps an edited option beside a new one', async () => {
    const edit = (find) => Object.assign(find('keluhan').extraLogics[0].input[1][0], { display: 'Mual' });
    const generated = await templateOf(HEIGHT, `${COMPLAINT}; b=SNOMED CT|49727002|Cough`, risk('b'), risk('c'));
    const { conflicts, settle } = merge(base, edit, generated);
    expect([conflicts, diffLines(generated, settle())]).toEqual([
      [],
      ['keluhan: option "a": display of SNOMED CT 422587007 "Nausea" → "Mual"'],
    ]);
  });

  it('keeps a resource that was added by hand, and leaves out one that was deleted', async () => {
    const edit = (find, whole) => {
      whole.resources.splice(whole.resources.indexOf(find('keluhan')), 1, {
        resourceType: 'Device',
        requiredFields: { status: 'active' },
      });
    };
    const { sent } = merge(base, edit, await templateOf(LYING, COMPLAINT, risk('b'), risk('c')));
    expect([sent.all('Device').length, sent.all('Observation').map(({ code }) => code.coding[0].code)]).toEqual([
      1,
      ['8306-3'],
    ]);
  });

  it('finds no conflict where the dictionary has caught up with the edit', async () => {
    const generated = await templateOf(
      LYING.replace(',Body height,', ',Body height --lying,'),
      COMPLAINT,
      risk('b'),
      risk('c'),
    );
    const { conflicts, settle } = merge(
      base,
      set('-tb', 'requiredFields', { 'code.coding.0.code': '8306-3' }),
      generated,
    );
    expect([conflicts, diffLines(generated, settle())]).toEqual([[], []]);
  });

  it('doubts a display that was edited beside a code that changes', async () => {
    const edit = set('-tb', 'requiredFields', { 'code.coding.0.display': 'Tinggi' });
    const { conflicts, doubts, sent } = merge(base, edit, await templateOf(LYING, COMPLAINT, risk('b'), risk('c')));
    expect([conflicts, doubts.length, sent.coded('8306-3')[0].code.coding[0].display]).toEqual([[], 1, 'Tinggi']);
  });

  it.each([
    [
      'two codes',
      set('-tb', 'requiredFields', { 'code.coding.0.code': '8308-9' }),
      [LYING],
      [['tb: LOINC 8302-2 → 8308-9 [meaning]'], ['tb: LOINC 8302-2 → 8306-3 [meaning]']],
    ],
    [
      'a system and a code, which would make a Coding that nobody wrote',
      set('-tb', 'requiredFields', { 'code.coding.0.system': 'urn:local' }),
      [LYING],
      [['tb: LOINC 8302-2 → urn:local 8302-2 [meaning]'], ['tb: LOINC 8302-2 → 8306-3 [meaning]']],
    ],
    [
      'an edit of a resource that is gone',
      set('-tb', 'requiredFields', { status: 'amended' }),
      [],
      [
        ['tb: status final → amended [meaning]'],
        ['tb: no longer mapped (was Observation LOINC 8302-2 "Body height") [dropped]'],
      ],
    ],
    [
      'a deleted resource whose code changes',
      (find, whole) => whole.resources.splice(whole.resources.indexOf(find('-tb')), 1),
      [LYING],
      [
        ['tb: no longer mapped (was Observation LOINC 8302-2 "Body height") [dropped]'],
        ['tb: LOINC 8302-2 → 8306-3 [meaning]'],
      ],
    ],
  ])('shows a conflict, and settles it for either side: %s', async (_, edit, rows, conflict) => {
    const generated = await templateOf(...rows, COMPLAINT, risk('b'), risk('c'));
    const { conflicts, settle } = merge(base, edit, generated);
    expect(conflicts).toEqual([conflict]);
    expect([diffLines(edited(base, edit), settle('edited')), diffLines(generated, settle('generated'))]).toEqual([
      [],
      [],
    ]);
  });

  it('shows a conflict between a range that was edited and a unit that changes', async () => {
    const edit = (find) => find('-tb').extraLogics[0].input.splice(2, 1, [100, 200]);
    const { conflicts } = merge(
      base,
      edit,
      await templateOf(HEIGHT.replace('in cm', 'in mm'), COMPLAINT, risk('b'), risk('c')),
    );
    expect(conflicts).toHaveLength(1);
    expect(conflicts[0][1]).toContain('tb: unit cm → mm [meaning]');
  });
});

it('changes are accepted or rejected one by one', async () => {
  const current = await templateOf(HEIGHT, COMPLAINT, risk('b'), risk('c'));
  const next = await templateOf(LYING, ROWS.weight, risk('a'), risk('c'));
  const { proposals, apply } = proposeChanges(current, next, PLAIN);
  const lines = proposals.map((changes) => changes.map(lineOf));
  expect(lines.flat().sort()).toEqual(diffLines(current, next).sort());
  expect(lines).toHaveLength(5);
  for (const [at, accepted] of lines.entries()) {
    const template = apply(lines.map((_, position) => position === at));
    expect(diffLines(current, template)).toEqual(accepted);
  }
});
