import { describe, expect, it } from 'vitest';
import { formatAnnotations } from '../../src/cli/annotations.js';
import { diffBundles } from '../../src/diff/bundles.js';
import { compare } from '../../src/diff/comparison.js';
import { error } from '../../src/finding.js';
import { describeFields } from '../../src/report/fields.js';
import { graphOf } from '../../src/report/graph.js';
import { reviewMarkdown } from '../../src/report/markdown.js';
import { reviewPage } from '../../src/report/page.js';
import { converterFor } from '../../src/report/samples.js';
import { bindTemplate } from '../../src/template/bind.js';
import { edited } from '../support/edits.js';
import { PLAIN, ROWS, visitForm } from '../support/forms.js';
import { handWritten, move, RECORD, validationInputOf } from '../support/hand-written.js';

const bind = (template) => bindTemplate(template, PLAIN.functions);
const MARKUP = '</script><b onclick="x">&amp; | `a` [l](u) @team\n::error::x';
const change = { kind: 'value', message: MARKUP, breaking: false, fields: [MARKUP], resources: [] };

describe("users' text stays text", () => {
  it('in every part of the page', () => {
    const resources = [
      { resourceType: 'Observation', fullUrl: MARKUP, optionalFields: { valueString: `[${MARKUP}]` } },
    ];
    const program = bind({ name: 'form', resources });
    const fields = describeFields(program, {
      environment: PLAIN,
      ...validationInputOf({ [MARKUP]: MARKUP }),
      rows: [{ field: MARKUP, row: 2, description: MARKUP }],
      reasons: [{ field: MARKUP, reasons: [MARKUP] }],
    });
    const findings = [error({ code: 'x', message: MARKUP, fix: MARKUP }, { field: MARKUP, path: MARKUP })];
    const page = reviewPage({ title: MARKUP, changes: [change], findings, program, fields });
    expect(page.split('&#60;b onclick=&#34;x&#34;&#62;&#38;amp;').length).toBeGreaterThan(12);
    expect([page.includes('<b onclick'), page.split('</script>').length]).toEqual([false, 2]);
    expect(page).not.toMatch(/\b(src|href)="(?!#)/);
  });

  it('in a cell of Markdown', () => {
    const cell = '`` </script><b onclick="x">&amp; \\| `a` [l](u) @team ::error::x ``';
    expect(reviewMarkdown({ title: 't', changes: [change], findings: [] }).at(-1)).toBe(`| ${cell} | ${cell} |  |`);
  });

  it('in an annotation', () => {
    const finding = error(
      { code: 'x', message: '50%\n::stop', fix: 'Do.' },
      { file: 'a,b.json', row: 3, field: 'c::d' },
    );
    expect(formatAnnotations([finding])).toEqual([
      '::error file=a%2Cb.json,line=3,title=c%3A%3Ad (x)::50%25%0A::stop%0ADo.',
    ]);
  });
});

describe('the page', () => {
  it('puts each field beside its destination and what its sample becomes', async () => {
    const fever = 'demam,Fever,Condition,code,SNOMED CT,386661006,Fever,boolean';
    const record = { suhu: '36,50', bb: 'Tidak ada', demam: 'tidak', catatan: 'x' };
    const { template } = await visitForm(
      [ROWS.temperature, ROWS.weight, fever, 'catatan,,ignore'],
      [record, { bb: '52' }],
    );
    const fields = describeFields(bind(template), {
      environment: PLAIN,
      ...validationInputOf({ ...RECORD, ...record, tanggal: '2024-03-05' }),
    });
    const view = (name) => fields.find(({ field }) => field === name);
    expect(view('suhu')).toMatchObject({
      sample: '36,50',
      destinations: [
        { path: 'valueQuantity', coding: { code: '8310-5' }, unit: 'Cel', result: expect.stringMatching(/^36\.50 /) },
      ],
    });
    expect(view('bb').destinations[0].result).toMatch(/^no value/);
    expect(view('demam').destinations).toMatchObject([{ path: undefined, result: 'nothing is sent' }]);
    expect(view('nik').destinations).toMatchObject([{ resource: { type: 'Patient' }, path: 'identifier.value' }]);
    expect(view('catatan')).toMatchObject({ destinations: [], reasons: ['It is left out on purpose.'] });
  });

  it('draws the resources of a visit as one node, with only the nearest reference', async () => {
    const { template } = await visitForm([ROWS.temperature, ROWS.weight], { suhu: '36', bb: '52' });
    const typesOf = ({ resources }) => resources.map(({ type }) => type).join(' ');
    expect(graphOf(bind(template)).map((node) => `${typesOf(node)} → ${node.targets.map(typesOf)}`)).toEqual([
      'Patient → ',
      'Encounter → Patient',
      'Observation Observation → Encounter',
    ]);
  });
});

describe('the diff of Bundles', () => {
  const run = (edit, ...records) => {
    const { template } = handWritten();
    const programs = [bind(template), bind(edited(template, edit))];
    const { samples } = validationInputOf(...records);
    const [before, after] = programs.map((program) => converterFor(program, PLAIN, samples));
    const diff = diffBundles(compare(...programs, PLAIN), { before, after }, samples);
    return { ...diff, effects: diff.effects.map(({ message, records: amount }) => [message, amount]) };
  };

  it('counts the records that are now refused', () => {
    const edit = (find) => move(find('patient'), 'optionalFields', 'birthDate', 'requiredFields');
    const { records, effects } = run(edit, RECORD, { ...RECORD, lahir: '' }, { ...RECORD, lahir: '' }, {});
    expect(records).toEqual({ total: 4, changed: 2, newlyRefused: 2, newlyAccepted: 0, refusedByBoth: 1 });
    expect(effects).toEqual([['now refused (required-field-empty)', 2]]);
  });

  it('tells of a new id once, and not at each reference to it', () => {
    const { resources, effects } = run((find) => find('patient').extraLogics[0].input.splice(1, 1, ''), RECORD);
    expect([resources, effects]).toEqual([
      { added: 0, removed: 0, changed: 1, withNewId: 1, unchanged: 1 },
      [['Patient gets another id', 1]],
    ]);
  });
});
