import { describe, expect, it } from 'vitest';
import { formatAnnotations } from '../../src/cli/annotations.js';
import { diffBundles } from '../../src/diff/bundles.js';
import { compare } from '../../src/diff/comparison.js';
import { error } from '../../src/finding.js';
import { reviewMarkdown } from '../../src/report/markdown.js';
import { converterFor } from '../../src/report/samples.js';
import { bindTemplate } from '../../src/template/bind.js';
import { edited } from '../support/edits.js';
import { PLAIN } from '../support/forms.js';
import { handWritten, move, RECORD, validationInputOf } from '../support/hand-written.js';

const bind = (template) => bindTemplate(template, PLAIN.functions);
const MARKUP = '</script><b onclick="x">&amp; | `a` [l](u) @team\n::error::x';
const change = { kind: 'value', message: MARKUP, breaking: false, fields: [MARKUP], resources: [] };

describe("users' text stays text", () => {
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

  it('counts the values that each version withholds', () => {
    const { warnings } = run(() => {}, RECORD, { ...RECORD, lahir: 'soon' });
    expect(warnings).toMatchObject({ before: { withheld: 1 }, after: { withheld: 1 } });
  });

  it('tells of a new id once, and not at each reference to it', () => {
    const { resources, effects } = run((find) => find('patient').extraLogics[0].input.splice(1, 1, ''), RECORD);
    expect([resources, effects]).toEqual([
      { added: 0, removed: 0, changed: 1, withNewId: 1, unchanged: 1 },
      [['Patient gets another id', 1]],
    ]);
  });
});
