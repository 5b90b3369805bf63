import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { InputError } from '../../src/finding.js';
import { mergePrograms } from '../../src/merge/merge.js';
import { proposeChanges } from '../../src/merge/select.js';
import { bindTemplate } from '../../src/template/bind.js';
import { parseTemplate } from '../../src/template/schema.js';
import { arbitraryForm, seeded } from '../support/arbitraries.js';
import { arbitraryPicker, copyOf, diffLines, disguised, withOneEdit } from '../support/edits.js';
import { converterOf, NIK, PLAIN, ROWS, weave } from '../support/forms.js';

const REPEATING = {
  rows: [
    ROWS.nik,
    ...[
      ROWS.date,
      ROWS.weight,
      'keluhan,Complaints,Condition,code,,,,multi-select,,a=SNOMED CT|422587007|Nausea; b=Other',
    ].map((row) => `visits/${row}`),
  ],
  records: [
    {
      _uuid: 'r1',
      nik: NIK,
      visits: [
        { tanggal: '2024-03-05', bb: '52', keluhan: 'a b' },
        { tanggal: '2024-04-05', keluhan: 'a' },
      ],
    },
  ],
};

const forms = [];

beforeAll(async () => {
  for (const [at, { rows, sample, records }] of fc.sample(arbitraryForm, { ...seeded(50), numRuns: 50 }).entries()) {
    const { template } = await weave(rows, [sample], { target: at % 3 === 0 ? 'satusehat' : 'r4' });
    // Without a recordKey, the order of the Patients and Encounters decides what names a record.
    if (template)
      forms.push({ template: { recordKey: '[_uuid]', ...copyOf(template) }, records: [sample, ...records] });
  }
  const { template, errors } = await weave(REPEATING.rows, REPEATING.records);
  expect(errors).toEqual([]);
  expect(template.resources.map(({ forEach }) => forEach)).toContainEqual(['[visits]', expect.any(String)]);
  forms.push({ template: copyOf(template), records: REPEATING.records });
  expect(forms.map((form) => form.template.target)).toContain('satusehat');
  expect(forms.length).toBeGreaterThan(20);
});

const check = (runs, property) =>
  fc.assert(
    fc.property(arbitraryPicker, (pick) => void property(forms[pick(forms.length)], pick)),
    { ...seeded(runs), endOnFailure: true },
  );

function unlessRejected(step) {
  try {
    return step();
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
  }
}

const loaded = (json) => unlessRejected(() => parseTemplate(json, 'other'));

/** Each record's entries in a fixed order, and nothing when the template cannot run. */
const bundlesOf = (template, records) =>
  unlessRejected(() =>
    records.map(converterOf(template)).map(({ bundle }) => bundle?.entry.map((it) => JSON.stringify(it)).sort()),
  );

function merge(base, edited, generated, side = 'edited') {
  const programs = Object.entries({ base, edited, generated }).map(([name, it]) => [
    name,
    bindTemplate(it, PLAIN.functions),
  ]);
  const { conflicts, settle } = mergePrograms(Object.fromEntries(programs), PLAIN);
  return { conflicts, template: settle(conflicts.map(() => side)) };
}

/** An edit after which the template still runs. */
function soundEdit({ template, records }, pick, partOf) {
  const result = loaded(withOneEdit(template, pick, partOf));
  fc.pre(result !== undefined && bundlesOf(result, records) !== undefined);
  return result;
}

it('a template never differs from itself, reordered and with its generated values renamed', () => {
  check(80, ({ template, records }, pick) => {
    const other = disguised(template, pick);
    expect(bundlesOf(other, records)).toEqual(bundlesOf(template, records));
    expect(diffLines(template, other)).toEqual([]);
  });
});

it('any single edit that changes the Bundles is reported, and as breaking when it gives a resource another id', () => {
  let changed = 0;
  check(330, ({ template, records }, pick) => {
    const other = loaded(withOneEdit(template, pick));
    if (!other) return;
    const [before, after] = [template, other].map((it) => bundlesOf(it, records));
    if (JSON.stringify(before) === JSON.stringify(after)) return;
    changed++;
    const lines = diffLines(template, other);
    expect(lines).not.toEqual([]);
    const [older, newer] = [before, after].map((bundles) => bundles?.[0]?.map((entry) => JSON.parse(entry).fullUrl));
    if (older?.length === newer?.length && String(older) !== String(newer)) expect(String(lines)).toContain('[ids]');
  });
  expect(changed).toBeGreaterThan(200);
});

it('a merge gives the one side that changed anything, however the other was rewritten', () => {
  check(80, (form, pick) => {
    const { template: base, records } = form;
    const changed = soundEdit(form, pick);
    for (const sides of [
      [changed, disguised(base, pick)],
      [disguised(base, pick), changed],
      [changed, copyOf(changed)],
    ]) {
      const { conflicts, template } = merge(base, ...sides);
      expect([conflicts, diffLines(changed, template)]).toEqual([[], []]);
      expect(bundlesOf(template, records)).toEqual(bundlesOf(changed, records));
    }
  });
});

it('edits of two resources both survive a merge, or are in conflict', () => {
  let merged = 0;
  check(80, (form, pick) => {
    const { template: base, records } = form;
    const [mine, theirs] = [pick(base.resources.length), pick(base.resources.length)];
    fc.pre(mine !== theirs);
    const [byHand, generated] = [mine, theirs].map((at) => soundEdit(form, pick, (copy) => copy.resources[at]));
    const both = { ...generated, resources: generated.resources.with(mine, byHand.resources[mine]) };
    const { conflicts, template } = merge(base, byHand, generated);
    if (conflicts.length > 0 || !bundlesOf(both, records)) return;
    merged++;
    expect(bundlesOf(template, records)).toEqual(bundlesOf(both, records));
  });
  expect(merged).toBeGreaterThan(50);
});

it('a change that is rejected is undone, and the one that is accepted is made', () => {
  check(50, (form, pick) => {
    const first = soundEdit(form, pick);
    const second = soundEdit({ ...form, template: first }, pick);
    const { proposals, apply } = proposeChanges(form.template, second, PLAIN);
    fc.pre(proposals.length === 2);
    const outcomes = [apply([true, false]), apply([false, true])];
    for (const outcome of outcomes) {
      expect(diffLines(form.template, outcome), JSON.stringify(proposals)).not.toEqual([]);
      expect(diffLines(outcome, second), JSON.stringify(proposals)).not.toEqual([]);
    }
    expect(diffLines(merge(form.template, ...outcomes).template, second), JSON.stringify(proposals)).toEqual([]);
  });
});

it('between any two forms, a merge with an untouched file gives the new one', () => {
  check(40, ({ template: base }, pick) => {
    const { template: generated, records } = forms[pick(forms.length)];
    const { conflicts, template } = merge(base, disguised(base, pick), generated);
    expect([conflicts, diffLines(generated, template)]).toEqual([[], []]);
    expect(bundlesOf(template, records)).toEqual(bundlesOf(generated, records));
  });
});
