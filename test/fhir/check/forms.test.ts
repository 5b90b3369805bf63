import { describe, expect, it } from 'vitest';
import { createChecker } from '../../../src/fhir/check/checker.js';
import { CORE, faultsOf, urlOf } from '../../support/profiles.js';

const SDC = 'http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-';
const fhirPath = (expression, name) => ({ valueExpression: { name, language: 'text/fhirpath', expression } });
const enabledBy = (expression) => ({ url: `${SDC}enableWhenExpression`, ...fhirPath(expression) });
const variable = (name, expression) => ({ url: `${CORE}variable`, ...fhirPath(expression, name) });
const formWith = (item, extension) => ({
  resourceType: 'Questionnaire',
  url: urlOf('form'),
  status: 'active',
  extension,
  item,
});
const responseWith = (item) => ({
  resourceType: 'QuestionnaireResponse',
  questionnaire: urlOf('form'),
  status: 'completed',
  item,
});
const age = (valueInteger) => ({ linkId: 'age', answer: [{ valueInteger }] });
const JOB = { linkId: 'job', answer: [{ valueString: 'Farmer' }] };
const AGE = "%resource.item.where(linkId = 'age').answer.value";

describe('enableWhenExpression', () => {
  const asking = (extension, outer) =>
    formWith(
      [
        { linkId: 'age', type: 'integer' },
        { linkId: 'job', type: 'string', required: true, extension },
      ],
      outer,
    );

  it.each([
    ['the response', asking([enabledBy(`${AGE} >= 18`)])],
    [
      'variables',
      asking(
        [variable('adult', '%age >= 18'), enabledBy('%adult')],
        [variable('age', AGE), variable('other', '%patient')],
      ),
    ],
  ])('reads %s', (_, form) => {
    const faults = (...items) => faultsOf(responseWith(items), form);
    expect([faults(age(30), JOB), faults(age(9))]).toEqual([[], []]);
    expect([faults(age(9), JOB), faults(JOB), faults(age(30))].map(({ length }) => length)).toEqual([1, 1, 1]);
  });

  it("in a repeating group, reads that repetition's variable", () => {
    const item = [
      { linkId: 'age', type: 'integer' },
      { linkId: 'job', type: 'string', extension: [enabledBy('%age >= 18')] },
    ];
    const extension = [variable('age', "item.where(linkId = 'age').answer.value")];
    const form = formWith([{ linkId: 'member', type: 'group', repeats: true, extension, item }]);
    const members = [30, 9].map((years) => ({ linkId: 'member', item: [age(years), JOB] }));
    expect(faultsOf(responseWith(members), form)).toEqual(['invalid-answer QuestionnaireResponse.item[1].item[1]']);
  });

  it('is unchecked, and no fault, when it needs what only a server has', () => {
    const contained = [{ ...asking([enabledBy("%patient.gender = 'female'")]), id: 'q' }];
    const { findings, unchecked } = createChecker().check({
      ...responseWith([age(9), JOB]),
      questionnaire: '#q',
      contained,
    });
    expect(findings).toEqual([]);
    expect(unchecked.map(({ code }) => code)).toContain('rule-unchecked');
  });
});

it("a question's constraint is held against its item", () => {
  const parts = {
    key: { valueId: 'age-1' },
    severity: { valueCode: 'error' },
    expression: { valueString: 'answer.value < 130' },
  };
  const extension = [
    {
      url: `${CORE}questionnaire-constraint`,
      extension: Object.entries(parts).map(([url, value]) => ({ url, ...value })),
    },
  ];
  const form = formWith([{ linkId: 'age', type: 'integer', extension }]);
  expect([30, 300].map((years) => faultsOf(responseWith([age(years)]), form))).toEqual([
    [],
    ['invalid-answer QuestionnaireResponse.item[0]'],
  ]);
});

it('a response is held to the Questionnaire in its Bundle', () => {
  const resources = [formWith([{ linkId: 'age', type: 'date' }]), responseWith([age(30)])];
  const entry = resources.map((resource, at) => ({ fullUrl: `urn:oid:1.2.${at}`, resource }));
  expect(faultsOf({ resourceType: 'Bundle', type: 'collection', entry })).toEqual([
    expect.stringMatching(/^invalid-answer/),
  ]);
});

it('a response cannot answer a value set, nor refer to a type that R4 lacks', () => {
  const questionnaire = 'http://hl7.org/fhir/ValueSet/administrative-gender';
  expect(faultsOf({ ...responseWith(), questionnaire })).toEqual([
    'wrong-reference-type QuestionnaireResponse.questionnaire',
  ]);
  const form = formWith([{ linkId: 'by', type: 'reference' }]);
  const faults = (reference) =>
    faultsOf(responseWith([{ linkId: 'by', answer: [{ valueReference: { reference } }] }]), form);
  expect([faults('Practitioner/1'), faults('Midwife/1')]).toEqual([[], [expect.stringMatching(/^invalid-answer/)]]);
});

it('two conditions need enableBehavior (que-12)', () => {
  const enableWhen = ['a', 'b'].map((question) => ({ question, operator: 'exists', answerBoolean: true }));
  const faults = (more) => faultsOf(formWith([{ linkId: 'c', type: 'string', enableWhen, ...more }]));
  expect([faults({ enableBehavior: 'any' }), faults()]).toEqual([[], ['invariant Questionnaire.item[0]']]);
});
