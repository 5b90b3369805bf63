import { describe, expect, it } from 'vitest';
import { Registry } from '../../../src/fhir/profiles/registry.js';
import { CORE, profile, registryOf, urlOf, valueSet } from '../../support/profiles.js';

describe('the element tree', () => {
  it("of R4's blood pressure merges R4, vital signs and the profile", () => {
    const { root, lineage } = new Registry().profile(`${CORE}bp|4.0.1`);
    const [systolic] = root.child('component').slices;
    expect(lineage).toEqual([`${CORE}bp`, `${CORE}vitalsigns`]);
    expect(root.child('subject')).toMatchObject({
      min: 1,
      max: 1,
      mustSupport: true,
      types: [{ targetProfiles: [`${CORE}Patient`] }],
    });
    expect(systolic).toMatchObject({ id: 'Observation.component:SystolicBP', min: 1, max: 1 });
    expect(systolic.child('valueQuantity').child('code').fixed).toBe('mm[Hg]');
    expect(systolic.child('valueString')).toBeUndefined();
    expect(root.child('note').isConstrained).toBe(false);
  });

  it('comes from the snapshot when the base is not loaded', () => {
    const { differential, ...rest } = profile(
      'a',
      'Patient',
      { gender: { min: 1 } },
      { baseDefinition: urlOf('gone') },
    );
    const found = registryOf({ ...rest, snapshot: differential, differential: { element: [] } }).profile(urlOf('a'));
    expect([found.root.child('gender').min, found.missingBase]).toEqual([1, undefined]);
  });

  it('of a profile that builds on itself lacks its base', () => {
    expect(
      registryOf(profile('a', 'Patient', {}, { baseDefinition: urlOf('a') })).profile(urlOf('a')).missingBase,
    ).toBe(urlOf('a'));
  });

  it('is that of the later definition, unless a version is asked for', () => {
    const registry = registryOf(...['1', '2'].map((version) => profile('a', 'Patient', {}, { version })));
    expect([urlOf('a'), `${urlOf('a')}|1`].map((url) => registry.profile(url).version)).toEqual(['2', '1']);
    expect(registry.profiles()).toMatchObject([{ name: 'a', type: 'Patient', base: `${CORE}Patient` }]);
  });
});

describe('a value set', () => {
  const system = urlOf('animals');
  const ANIMALS = {
    resourceType: 'CodeSystem',
    url: system,
    content: 'complete',
    concept: [
      { code: 'bird', concept: [{ code: 'hen' }] },
      { code: 'duck', property: [{ code: 'parent', valueCode: 'bird' }] },
      { code: 'cow' },
    ],
  };
  const filtered = (op, value, property = 'concept') => ({ include: [{ system, filter: [{ property, op, value }] }] });
  const FARM = valueSet('farm', { system, concept: [{ code: 'hen' }, { code: 'cow' }] });

  it.each([
    [{ include: [{ system }] }, ['bird', 'hen', 'duck', 'cow']],
    [filtered('is-a', 'bird'), ['bird', 'hen', 'duck']],
    [filtered('descendent-of', 'bird'), ['hen', 'duck']],
    [filtered('is-not-a', 'bird'), ['cow']],
    [filtered('=', 'bird', 'parent'), ['duck']],
    [{ include: [{ system }], exclude: [{ valueSet: [FARM.url] }] }, ['bird', 'duck']],
    [{ include: [{ ...filtered('is-a', 'bird').include[0], valueSet: [FARM.url] }] }, ['hen']],
    [filtered('generalizes', 'hen'), undefined],
    [{ include: [{ system: 'http://snomed.info/sct' }] }, undefined],
    [{ include: [{ valueSet: [urlOf('test')] }] }, undefined],
  ])('%j expands to %j', (compose, codes) => {
    const registry = registryOf(ANIMALS, FARM, { ...valueSet('test'), compose });
    expect(registry.expand(urlOf('test'))?.map(({ code }) => code)).toEqual(codes);
  });

  it('with a partial expansion proves only what it lists', () => {
    const partial = {
      resourceType: 'ValueSet',
      url: urlOf('test'),
      expansion: { total: 9, contains: [{ system, code: 'hen' }] },
    };
    const found = registryOf(partial).valueSet(partial.url);
    expect([found.has(system, 'hen'), found.has(system, 'cow'), found.concepts]).toEqual([true, undefined, undefined]);
  });
});
