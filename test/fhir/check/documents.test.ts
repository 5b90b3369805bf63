import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { createChecker } from '../../../src/fhir/check/checker.js';
import { parseResource } from '../../../src/fhir/check/json.js';
import { seeded } from '../../support/arbitraries.js';
import { CORE, changed, faultsOf } from '../../support/profiles.js';

const BASE = 'https://fhir.test/';
const UUID = 'urn:uuid:0c3151bd-1cbf-4d64-b04d-cd9187a4c6e0';
const narrative = (inner) => ({ status: 'generated', div: `<div xmlns="http://www.w3.org/1999/xhtml">${inner}</div>` });
const entry = (resource) => ({ fullUrl: `${BASE}${resource.resourceType}/${resource.id}`, resource });
const PATIENT = {
  resourceType: 'Patient',
  id: 'p',
  text: narrative('<p id="top">Sari <a href="#top">up</a></p>'),
  contained: [{ resourceType: 'Organization', id: 'o', name: 'Clinic' }],
  identifier: [{ system: UUID, value: '1' }],
  name: [
    {
      given: ['Sari', null],
      _given: [null, { extension: [{ url: `${CORE}data-absent-reason`, valueCode: 'unknown' }] }],
    },
  ],
  photo: [{ contentType: 'image/png', data: 'YWJj', size: 3, hash: 'qZk+NkcGgWq6PiVxeFDCbJzQ2J0=' }],
  managingOrganization: { reference: '#o' },
};
const DOCUMENT = {
  resourceType: 'Bundle',
  identifier: { system: BASE, value: '1' },
  type: 'document',
  timestamp: '2024-03-01T00:00:00Z',
  entry: [
    entry({
      resourceType: 'Composition',
      id: 'c',
      status: 'final',
      type: { text: 'Note' },
      date: '2024',
      title: 'Note',
      author: [{ reference: 'Patient/p' }],
    }),
    entry(PATIENT),
  ],
};

describe('a resource', () => {
  it.each([
    ['nothing wrong', {}, undefined],
    ['an id with a slash', { id: 'a/b' }, 'invalid-value Patient.id'],
    [
      'a UUID in capitals',
      { 'identifier.0.system': UUID.replace('c', 'C') },
      'invalid-value Patient.identifier[0].system',
    ],
    ['a system that is no URI', { 'identifier.0.system': 'nik' }, 'invalid-value Patient.identifier[0].system'],
    ['a null that holds no place', { 'name.0._given': undefined }, 'empty-element Patient.name[0].given[1]'],
    [
      'an extension in place of a required code',
      { _gender: PATIENT.name[0]._given[1] },
      'code-not-allowed Patient.gender',
    ],
    ['a language that is no tag', { language: 'id_ID' }, 'code-not-allowed Patient.language'],
    ['broken base64', { 'photo.0.data': 'YWJ' }, 'invalid-value Patient.photo[0].data'],
    ['a wrong size', { 'photo.0.size': 4 }, 'attachment-mismatch Patient.photo[0]'],
    ['a wrong hash', { 'photo.0.data': 'YWJk' }, 'attachment-mismatch Patient.photo[0]'],
    ['a wrong media type', { 'photo.0.contentType': 'png' }, 'code-not-allowed Patient.photo[0].contentType'],
    ['a contained resource that nothing refers to', { managingOrganization: undefined }, 'invariant Patient'],
    [
      'a reference to nothing contained',
      { generalPractitioner: [{ reference: '#x' }] },
      'invariant Patient.generalPractitioner[0]',
    ],
    ['two elements with one id', { 'name.0.id': 'n', 'photo.0.id': 'n' }, 'duplicate-id Patient.photo[0]'],
    [
      'a contained target of the wrong type',
      { 'contained.0': { resourceType: 'Device', id: 'o' } },
      'wrong-reference-type Patient.managingOrganization',
    ],
    [
      'a reference that contradicts its type',
      { generalPractitioner: [{ reference: 'Organization/1', type: 'Practitioner' }] },
      'wrong-reference-type Patient.generalPractitioner[0]',
    ],
  ])('with %s', (_, change, fault) => {
    expect(faultsOf(changed(PATIENT, change))).toEqual(fault ? [fault] : []);
  });

  it.each([
    '<script>go()</script>',
    '<p onclick="go()">a</p>',
    '<a href="javascript:go()">a</a>',
    '<p>a',
    'a&nbsp;b',
    ' ',
    '<p><table><tr><td>a</td></tr></table></p>',
    '<li>a</li>',
    '<a href="#gone">a</a>',
    '<b xmlns="urn:other">a</b>',
  ])('must not have the narrative %s', (inner) => {
    expect(faultsOf({ ...PATIENT, text: narrative(inner) })).toEqual(['invalid-narrative Patient.text.div']);
  });

  it('must not repeat a key, even with the same value', () => {
    expect(() => parseResource('{"a":{"a":"\\"a\\":{"},"b":1}')).not.toThrow();
    expect(() => parseResource('{"a":1,"b":{},"a":1}')).toThrow('The key "a" is repeated.');
  });

  it('must not write an integer as 2.0, though a decimal may end in zero', () => {
    const observation = (value) =>
      parseResource(`{"resourceType":"Observation","status":"final","code":{"text":"a"},${value}}`);
    expect(faultsOf(observation('"valueInteger":2.0'))).toEqual(['invalid-value Observation.valueInteger']);
    expect(faultsOf(observation('"valueQuantity":{"value":36.50}'))).toEqual([]);
  });
});

describe('a Bundle', () => {
  const STRANGER = entry({ resourceType: 'Device', id: 'd' });
  const SEARCH = {
    resourceType: 'Bundle',
    type: 'searchset',
    link: [{ relation: 'self', url: `${BASE}Patient?name=Sari` }],
    entry: [{ ...entry(PATIENT), search: { mode: 'match' } }],
  };
  const post = (fullUrl, resource) => ({ fullUrl, resource, request: { method: 'POST', url: resource.resourceType } });
  const TRANSACTION = {
    resourceType: 'Bundle',
    type: 'transaction',
    entry: [post(UUID, PATIENT), post(undefined, { resourceType: 'Device', patient: { reference: UUID } })],
  };

  it.each([
    ['a whole document', DOCUMENT, {}, undefined],
    ['a whole transaction', TRANSACTION, {}, undefined],
    ['a search result', SEARCH, {}, undefined],
    [
      'an author that is left out',
      DOCUMENT,
      { 'entry.1': undefined },
      'dangling-reference Bundle.entry[0].resource.author[0]',
    ],
    ['an entry that is linked to nothing', DOCUMENT, { 'entry.2': STRANGER }, 'unlinked-entry Bundle.entry[2]'],
    ['a fullUrl of another resource', DOCUMENT, { 'entry.1.resource.id': 'q' }, 'invalid-full-url Bundle.entry[1]'],
    ['a relative fullUrl', SEARCH, { 'entry.0.fullUrl': 'Patient/p' }, 'invalid-full-url Bundle.entry[0]'],
    ['no fullUrl', SEARCH, { 'entry.0.fullUrl': undefined }, 'invalid-full-url Bundle.entry[0]'],
    [
      'a page link in a document',
      DOCUMENT,
      { link: [{ relation: 'next', url: BASE }] },
      'invalid-bundle Bundle.link[0]',
    ],
    [
      'a match of another type',
      SEARCH,
      { 'entry.0': { ...STRANGER, search: { mode: 'match' } } },
      'invalid-bundle Bundle.entry[0].resource',
    ],
    ['a document without a date', DOCUMENT, { timestamp: undefined }, 'invariant Bundle'],
    ['one fullUrl twice', SEARCH, { 'entry.1': SEARCH.entry[0] }, 'invariant Bundle'],
    [
      'a URN that no entry has',
      TRANSACTION,
      { 'entry.0.fullUrl': undefined },
      'dangling-reference Bundle.entry[1].resource.patient',
    ],
    [
      'a target of the wrong type',
      TRANSACTION,
      { 'entry.0.resource': STRANGER.resource },
      'wrong-reference-type Bundle.entry[1].resource.patient',
    ],
  ])('is judged rightly with %s', (_, bundle, change, fault) => {
    expect(faultsOf(changed(bundle, change))).toEqual(fault ? [fault] : []);
  });
});

describe('a QuestionnaireResponse', () => {
  const FORM = {
    resourceType: 'Questionnaire',
    url: `${BASE}form`,
    status: 'active',
    item: [
      { linkId: 'smokes', type: 'boolean', required: true },
      {
        linkId: 'daily',
        type: 'integer',
        enableWhen: [{ question: 'smokes', operator: '=', answerBoolean: true }],
        extension: [{ url: `${CORE}maxValue`, valueInteger: 99 }],
      },
      { linkId: 'kind', type: 'choice', answerOption: [{ valueString: 'kretek' }] },
    ],
  };
  const item = (linkId, answer) => ({ linkId, answer: [answer] });
  const RESPONSE = {
    resourceType: 'QuestionnaireResponse',
    questionnaire: FORM.url,
    status: 'completed',
    item: [
      item('smokes', { valueBoolean: true }),
      item('daily', { valueInteger: 5 }),
      item('kind', { valueString: 'kretek' }),
    ],
  };

  it.each([
    ['an unknown item', { 'item.2.linkId': 'brand' }, '.item[2]'],
    ['an answer of the wrong type', { 'item.1.answer.0': { valueString: '5' } }, '.item[1].answer[0].valueString'],
    ['an answer above its limit', { 'item.1.answer.0.valueInteger': 100 }, '.item[1].answer[0].valueInteger'],
    ['an answer outside the options', { 'item.2.answer.0.valueString': 'pipe' }, '.item[2].answer[0].valueString'],
    ['two answers', { 'item.1.answer.1': { valueInteger: 6 } }, '.item[1].answer[1]'],
    ['an item that is not enabled', { 'item.0.answer.0.valueBoolean': false }, '.item[1]'],
    ['a required item left out', { item: undefined }, ''],
  ])('must not have %s', (_, change, path) => {
    expect(faultsOf(RESPONSE, FORM)).toEqual([]);
    expect(faultsOf(changed(RESPONSE, change), FORM)).toEqual([`invalid-answer QuestionnaireResponse${path}`]);
  });
});

describe('malformed input', () => {
  const checker = createChecker();
  const pathsIn = (value, path = []) =>
    typeof value === 'object' && value !== null
      ? Object.entries(value).flatMap(([key, inner]) => [[...path, key].join('.'), ...pathsIn(inner, [...path, key])])
      : [];

  it('is found wherever it stands, and never throws', () => {
    const junk = fc.constantFrom([[]], {}, '', [{}], { constructor: 1 }, [[1]]);
    fc.assert(
      fc.property(fc.constantFrom(...pathsIn(DOCUMENT)), junk, (path, value) => {
        expect(checker.check(changed(DOCUMENT, { [path]: value })).findings).not.toEqual([]);
      }),
      seeded(500),
    );
  });

  it('that is nested without end is an error', () => {
    let item = { linkId: 'a' };
    for (let depth = 0; depth < 50_000; depth++) item = { linkId: 'a', item: [item] };
    expect(faultsOf({ resourceType: 'QuestionnaireResponse', status: 'completed', item: [item] })).toEqual([
      'too-deep Resource',
    ]);
  });
});
