import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { claudeAdvice } from '../../src/decide/claude/repairs.js';
import { Form } from '../../src/decide/form.js';
import { Outgoing } from '../../src/decide/privacy/outgoing.js';
import { repairUntilValid, repairWithAdvice } from '../../src/repair/repair.js';
import { seeded } from '../support/arbitraries.js';
import { generateIn, loopbackClaude, message } from '../support/claude.js';
import { folderWith, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, VISIT, VISIT_ROWS } from '../support/forms.js';
import { handWritten, move, RECORD, validationInputOf } from '../support/hand-written.js';

const advising = (...edits) =>
  loopbackClaude(({ resources }) =>
    message({ repairs: [{ resource: resources[0].fullUrl, why: 'R4 says so.', edits }] }),
  );

async function repair(template, server, { saved = [], record = RECORD } = {}) {
  const input = validationInputOf(record);
  const claude = server.claude();
  const outgoing = new Outgoing(new Form({ dictionary: { rows: [] }, samples: input.samples }));
  return {
    claude,
    ...(await repairWithAdvice(template, input, { saved, adviser: claudeAdvice(claude, outgoing) })),
  };
}

/** A path that is too far from the right one for a rule. */
function misplaced() {
  const form = handWritten();
  move(form.weight, 'optionalFields', 'valueQuantity.value', 'optionalFields', 'result.amount');
  return form;
}
const EDIT = { op: 'move', path: 'result.amount', to: 'valueQuantity.value' };

it('keeps an edit that repairs what no rule does, and shows Claude only the failing resource', async () => {
  const { template, patient } = misplaced();
  expect(repairUntilValid(template, validationInputOf(RECORD)).validation.ok).toBe(false);
  const server = await advising(EDIT);
  const { proof } = await repair(template, server);
  expect(proof.validation.ok).toBe(true);
  expect(proof.template.resources[0]).toBe(patient);
  expect(proof.template.resources[1]).toEqual(handWritten().weight);
  expect(codesOf(proof.repairs, 'warning')).toEqual(['repaired-by-claude']);
  expect(server.requests[0].data.resources).toMatchObject([
    { fullUrl: 'urn:uuid:weight', errors: [{ code: 'unknown-path' }] },
  ]);
});

it('replays a saved edit without asking, unless its answer is "leave"', async () => {
  const server = await advising(EDIT);
  const first = await repair(misplaced().template, server);
  const again = await repair(misplaced().template, server, { saved: first.decisions });
  expect([again.proof, again.decisions]).toEqual([first.proof, first.decisions]);
  const undone = await repair(misplaced().template, server, { saved: [{ ...first.decisions[0], answer: 'leave' }] });
  expect(undone.proof.validation.ok).toBe(false);
  expect(server.requests).toHaveLength(1);
});

it('repairs a broken invariant in generate, and a run without Claude then gives the same bytes', async () => {
  const row = 'rujukan,Normal height,Observation,referenceRange.type.text,LOINC,11881-0,,text';
  const folder = folderWith({
    'form.csv': dictionaryOf([...VISIT_ROWS, row]),
    's.json': { ...VISIT, rujukan: 'Normal' },
  });
  const stored = () => [textAt(folder, 'structure/form.json'), textAt(folder, 'decisions/form.json')];
  const server = await advising({ op: 'move', path: 'referenceRange.0.type.text', to: 'referenceRange.0.text' });
  const { findings } = await generateIn(folder, { claude: server.claude() }, 's.json');
  expect(server.requests[0].data.resources[0].errors).toEqual([
    { code: 'invariant', path: 'referenceRange.0', invariant: 'obs-3' },
  ]);
  expect(codesOf(findings)).toContain('repaired-by-claude');
  const first = stored();
  expect(codesOf((await generateIn(folder, {}, 's.json')).findings, 'error')).toEqual([]);
  expect(stored()).toEqual(first);
});

it('drops an edit that rides along with a good one', async () => {
  const { decisions } = await repair(
    misplaced().template,
    await advising({ op: 'make-optional', path: 'status' }, EDIT),
  );
  expect(decisions[0].edits).toEqual([EDIT]);
});

describe('an edit is not kept when', () => {
  const withWrongCode = () => {
    const form = handWritten();
    form.weight.requiredFields['code.coding.0.code'] = '29463-8';
    return form;
  };
  it.each([
    ['it loses a field', misplaced, { op: 'remove', path: 'result.amount' }],
    ['errors do not go down', misplaced, { op: 'move', path: 'result.amount', to: 'result.number' }],
    ['it reads a field of another resource', misplaced, { op: 'set', path: 'result.amount', value: '[nama]' }],
    ['it supplies a code', withWrongCode, { op: 'set', path: 'code.coding.0.code', value: '29463-7' }],
    ['it loses a code', withWrongCode, { op: 'remove', path: 'code.coding.0.code' }],
    ['it hides a code', withWrongCode, { op: 'move', path: 'code.coding.0.code', to: 'code.text' }],
  ])('%s', async (_, form, edit) => {
    const { template } = form();
    const server = await advising(edit);
    const { proof, decisions } = await repair(template, server);
    expect(server.requests).toHaveLength(1);
    expect([proof.template, decisions]).toEqual([template, []]);
  });
});

it('warns once of an edit that has no known type', async () => {
  const { template } = misplaced();
  const { proof, claude } = await repair(template, await advising({ op: 'rewrite', path: 'status' }));
  expect(proof.template).toBe(template);
  expect(codesOf(claude.findings)).toEqual(['claude-failed']);
});

it('stops after two cycles', async () => {
  const { template, weight } = handWritten();
  const paths = ['alpha', 'bravo', 'zulu'];
  for (const path of paths) weight.optionalFields[path] = 'x';
  const server = await loopbackClaude(() =>
    message({ repairs: [{ resource: weight.fullUrl, why: '', edits: [{ op: 'remove', path: paths.shift() }] }] }),
  );
  const { proof } = await repair(template, server);
  expect([proof.cycles, server.requests.length, proof.validation.ok]).toEqual([2, 2, false]);
});

it("sends no record's value, though the findings and the option tables quote it", async () => {
  const server = await advising();
  await fc.assert(
    fc.asyncProperty(fc.stringMatching(/^[A-Z][a-z]{0,5}qz( [a-z]{1,4}qz)?$/), async (secret) => {
      const { template, weight } = handWritten();
      weight.extraLogics.push({ type: 'firstNotEmpty', input: ['[kode]', [{ answer: secret }]], output: ['[kode]'] });
      weight.optionalFields['method.coding.0.system'] = 'http://loinc.org';
      weight.optionalFields['method.coding.0.code'] = '[generated/kode]';
      const before = server.requests.length;
      const { proof } = await repair(template, server, { record: { ...RECORD, nama: secret, kode: secret } });
      expect(JSON.stringify(proof.validation.findings.filter(({ severity }) => severity === 'error'))).toContain(
        secret,
      );
      expect(server.requests).toHaveLength(before + 1);
      expect(server.requests.at(-1).text).not.toMatch(/qz|9901014507950001|1995-07-05|52\.5/);
    }),
    seeded(10),
  );
});
