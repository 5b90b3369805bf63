import { expect, it } from 'vitest';
import { bindApart, bindTemplate } from '../../src/template/bind.js';
import { PLAIN } from '../support/forms.js';
import { handWritten } from '../support/hand-written.js';

const { functions } = PLAIN;
const clean = (field, output) => ({ type: 'firstNotEmpty', input: [field, ''], output: [output] });
const note = (name, more) => ({ resourceType: 'Basic', fullUrl: `urn:uuid:${name}`, ...more });

/** A chain: the report refers to the copy, which reads a value of the original. */
function form() {
  const { patient, weight } = handWritten();
  const resources = [
    patient,
    weight,
    note('original', { extraLogics: [clean('[a]', '[text]')], optionalFields: { 'code.text': '[generated/text]' } }),
    note('copy', { optionalFields: { 'code.text': '[generated/text]' } }),
    note('report', { references: { subject: { reference: 'urn:uuid:copy' } } }),
    note('orphan', { optionalFields: { 'code.text': '[generated/later]' }, references: { subject: 'urn:uuid:new' } }),
  ];
  return { name: 'form', resources };
}

const ALL = ['patient', 'weight', 'original', 'copy', 'report', 'orphan'];

it.each([
  ['nothing', () => {}, []],
  ['a constant', ([, weight]) => Object.assign(weight.requiredFields, { status: 'amended' }), ['weight']],
  ['one call more', ([, weight]) => weight.extraLogics.push(clean('[b]', '[other]')), ['weight']],
  ['a call that others read', ([, , it]) => it.extraLogics[0].input.reverse(), ['original', 'copy', 'report']],
  [
    'a second call with that name',
    ([, , , , report]) => Object.assign(report, { extraLogics: [clean('[b]', '[text]')] }),
    ['original', 'copy', 'report'],
  ],
  ['a name that was unknown', ([, weight]) => weight.extraLogics.push(clean('[b]', '[later]')), ['weight', 'orphan']],
  ['a resource more', (all) => all.push(note('new')), ['orphan', 'new']],
  ['a resource less', (all) => all.splice(3, 1), ['report', 'orphan']],
  ['the Patient', ([patient]) => Object.assign(patient, { keyField: '[nik]' }), ALL],
])('after a change of %s, binds anew only what that reaches, and to the same program', (_, change, anew) => {
  const [earlier, edited] = [form(), form()];
  change(edited.resources);
  const before = bindTemplate(earlier, functions);
  const after = bindTemplate(edited, functions, earlier);
  expect(after).toEqual(bindApart(edited, functions));
  const fresh = after.resources.filter((resource) => !before.resources.includes(resource));
  expect(fresh.map(({ name }) => name.replace('urn:uuid:', ''))).toEqual(anew);
});
