import { describe, expect, it } from 'vitest';
import { parseResource } from '../../../src/fhir/check/json.js';
import { UCUM } from '../../../src/fhir/terminology/systems.js';
import { CORE, faultsOf, urlOf, valueSet } from '../../support/profiles.js';

const UNITS = valueSet('masses', { system: UCUM, concept: [{ code: 'kg' }] });
const limit = (name, value) => ({ extension: [{ url: name.includes(':') ? name : CORE + name, ...value }] });
const amount = (value, code) => ({ valueQuantity: { value, system: UCUM, code } });
const file = (contentType, data) => ({ valueAttachment: { contentType, data } });
const words = (...texts) => texts.map((valueString) => ({ valueString }));

function codesFor(question, answer, { status = 'completed', edit = (text) => text } = {}) {
  const form = {
    resourceType: 'Questionnaire',
    url: urlOf('form'),
    item: [{ linkId: 'a', repeats: true, ...question }],
  };
  const item = [{ linkId: 'a', answer: [answer].flat() }];
  const text = JSON.stringify({ resourceType: 'QuestionnaireResponse', questionnaire: form.url, status, item });
  return faultsOf(parseResource(edit(text)), form, UNITS).map((fault) => fault.split(' ')[0]);
}

describe('a question limits its answers', () => {
  const PLACES = limit('maxDecimalPlaces', { valueInteger: 1 });
  const TWO_OR_MORE = limit('questionnaire-minOccurs', { valueInteger: 2 });
  const NONE = { valueString: 'none', ...limit('questionnaire-optionExclusive', { valueBoolean: true }) };

  it.each([
    ['by a pattern', 'string', limit('regex', { valueString: '\\d+' }), words('12'), words('12a')],
    ['by a least length', 'string', limit('minLength', { valueInteger: 2 }), words('ab'), words('a')],
    ['by a greatest length', 'string', { maxLength: 2 }, words('ab'), words('abc')],
    ['by a least number', 'string', TWO_OR_MORE, words('a', 'b'), words('a')],
    [
      'by a greatest number',
      'string',
      limit('questionnaire-maxOccurs', { valueInteger: 1 }),
      words('a'),
      words('a', 'b'),
    ],
    [
      'by an exclusive option',
      'choice',
      { answerOption: [NONE, ...words('a', 'b')] },
      words('a', 'b'),
      words('a', 'none'),
    ],
    ['by decimal places', 'decimal', PLACES, { valueDecimal: 36.5 }, { valueDecimal: 1e-7 }],
    ['by the decimal places of a quantity', 'quantity', PLACES, amount(3, 'kg'), amount(3.25, 'kg')],
    [
      'by listed units',
      'quantity',
      limit('questionnaire-unitOption', { valueCoding: { system: UCUM, code: 'kg' } }),
      amount(3, 'kg'),
      amount(3, 'g'),
    ],
    [
      'by a value set of units',
      'quantity',
      limit('questionnaire-unitValueSet', { valueCanonical: UNITS.url }),
      amount(3, 'kg'),
      amount(3, 'g'),
    ],
    [
      'by a quantity in another unit',
      'quantity',
      limit('http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-maxQuantity', amount(5, 'kg')),
      amount(4000, 'g'),
      amount(6000, 'g'),
    ],
    [
      'by media type',
      'attachment',
      limit('mimeType', { valueCode: 'image/png' }),
      file('image/png'),
      file('image/gif'),
    ],
    [
      'by size',
      'attachment',
      limit('maxSize', { valueDecimal: 3 }),
      file('image/png', 'YWJj'),
      file('image/png', 'YWJjZA=='),
    ],
    [
      'by the type referred to',
      'reference',
      limit('questionnaire-referenceResource', { valueCode: 'Patient' }),
      { valueReference: { reference: 'Patient/1' } },
      { valueReference: { reference: 'Device/1' } },
    ],
  ])('%s', (_, type, rules, good, bad) => {
    expect(codesFor({ type, ...rules }, good)).toEqual([]);
    expect(codesFor({ type, ...rules }, bad)).toEqual(['invalid-answer']);
  });

  it('and counts decimal places as they are written', () => {
    const edit = (text) => text.replace('36.5', '36.50');
    expect(codesFor({ type: 'decimal', ...PLACES }, { valueDecimal: 36.5 }, { edit })).toEqual(['invalid-answer']);
  });

  it('but lets an unfinished response have too few', () => {
    expect(codesFor({ type: 'string', ...TWO_OR_MORE }, words('a'), { status: 'in-progress' })).toEqual([]);
  });
});
