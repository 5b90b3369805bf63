import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { findingReference } from '../../scripts/finding-reference.js';
import { formatFindings } from '../../src/cli/findings.js';
import { WORDED_WITHOUT_RECORDS } from '../../src/decide/privacy/messages.js';
import { error, info } from '../../src/finding.js';
import { CODES_BY_AREA, helpFor } from '../../src/report/finding-codes/table.js';
import { attentionSection } from '../../src/report/page/attention.js';
import { html } from '../../src/report/page/html.js';
import { fhirloom } from '../support/command.js';
import { folderWith, ROOT, textAt } from '../support/files.js';
import { raisedCodes } from '../support/raised-codes.js';

const entries = Object.values(CODES_BY_AREA).flatMap(Object.entries);
const codes = entries.map(([code]) => code);

describe('the table of finding codes', () => {
  it('has each code that the source raises, once, and no other', { timeout: 60_000 }, () => {
    expect(codes.toSorted()).toEqual([...raisedCodes()].sort());
  });

  it('has each code whose message a model may read', () => {
    expect([...WORDED_WITHOUT_RECORDS].filter((code) => !helpFor(code))).toEqual([]);
  });

  it('names only options that a command has', () => {
    const commands = readdirSync(join(ROOT, 'src/cli'))
      .filter((file) => file.endsWith('.ts'))
      .map((file) => textAt(ROOT, 'src/cli', file));
    const declared = new Set(['--help', ...commands.join('').match(/(?<='(-\w, )?)--[a-z-]+/g)]);
    const named = entries.flatMap(([, { cause, fix }]) => `${cause} ${fix}`.match(/--[a-z-]+/g) ?? []);
    expect(named).toContain('--timezone');
    expect(named.filter((option) => !declared.has(option))).toEqual([]);
  });

  it('is what docs/findings.md says, under a heading for each code', () => {
    const page = textAt(ROOT, 'docs/findings.md');
    expect(page).toBe(findingReference());
    expect(page.match(/(?<=^### `).*(?=`$)/gm).sort()).toEqual(codes.toSorted());
  });
});

describe('the way from a message to its code', () => {
  const folder = folderWith({});

  it('ends a list with the worst code, and adds nothing to an empty one', () => {
    const findings = [error({ code: 'no-patient', message: 'A.' }), info({ code: 'repaired', message: 'B.' })];
    expect(formatFindings(findings).at(-1)).toBe('To read about a code: fhirloom explain no-patient');
    expect(formatFindings([])).toEqual([]);
  });

  it('is a command that runs as it is printed, outside any project', () => {
    const { stderr } = fhirloom(folder, ['check', 'absent.json']);
    const { status, stdout } = fhirloom(folder, stderr.trim().split('fhirloom ').at(-1).split(' '));
    const { cause, fix } = helpFor('unreadable-file');
    expect([status, stdout]).toEqual([0, `unreadable-file\n  Cause: ${cause}\n  Fix:   ${fix}\n`]);
  });

  it('takes a code with its brackets, and answers in JSON', () => {
    const { json } = fhirloom(folder, ['explain', '[spike]', '--json']);
    expect(json).toEqual({ ok: true, code: 'spike', ...helpFor('spike'), findings: [] });
  });

  it.each([
    ['structure/anc.json', "missing required argument 'field'"],
    ['constructor', 'is not the code of a finding'],
    ['unit-asumed', 'Did you mean unit-assumed?'],
  ])('takes %s alone for bad usage', (word, said) => {
    const { status, stderr } = fhirloom(folder, ['explain', word]);
    expect([status, stderr]).toEqual([2, expect.stringContaining(said)]);
  });

  it("is on the page, unless the code is a project's own", () => {
    const pageOf = (code) =>
      html`${attentionSection([{ kind: 'warning', text: 'A.', code, amount: 1, spots: [] }], String).content}`.text;
    expect(pageOf('no-unit')).toContain(helpFor('no-unit').cause);
    expect(pageOf('no-unit')).toContain('Put its unit in the column <code>unit</code>');
    expect(pageOf('our-own')).not.toContain('Cause and fix');
  });
});
