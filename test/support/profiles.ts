import { createChecker } from '../../src/fhir/check/checker.js';
import { Registry } from '../../src/fhir/profiles/registry.js';

export const CORE = 'http://hl7.org/fhir/StructureDefinition/';
export const urlOf = (name) => `https://profiles.test/${name}`;

/** A profile with only a differential. `elements` are by id, without the type's name; '' is the root. */
export function profile(name, type, elements = {}, rest = {}) {
  const element = Object.entries(elements).map(([tail, rules]) => {
    const id = tail === '' ? type : `${type}.${tail}`;
    return { id, path: id.replace(/:[^.]+/g, ''), sliceName: /:([^.]+)$/.exec(id)?.[1], ...rules };
  });
  return {
    resourceType: 'StructureDefinition',
    url: urlOf(name),
    name,
    type,
    baseDefinition: CORE + type,
    derivation: 'constraint',
    differential: { element },
    ...rest,
  };
}

export const valueSet = (name, ...include) => ({ resourceType: 'ValueSet', url: urlOf(name), compose: { include } });

export const slicedBy = (type, path, rest = {}) => ({
  slicing: { discriminator: [{ type, path }], rules: 'open', ...rest },
});

export const registryOf = (...definitions) => new Registry().extend(JSON.parse(JSON.stringify(definitions)));

/** A copy with the values at some dotted paths replaced; `undefined` removes one. */
export function changed(resource, changes) {
  const copy = JSON.parse(JSON.stringify(resource));
  for (const [path, value] of Object.entries(changes)) {
    const keys = path.split('.');
    const last = keys.pop();
    const holder = keys.reduce((node, key) => node[key], copy);
    if (value === undefined && Array.isArray(holder)) holder.splice(Number(last), 1);
    else holder[last] = value;
  }
  return JSON.parse(JSON.stringify(copy));
}

/** The findings as `code path`, with the first of the definitions asked for as a profile if it fits the resource. */
export function faultsOf(resource, ...definitions) {
  const checker = createChecker({ registry: registryOf(...definitions), requiresDefinitions: true });
  const asked = definitions[0]?.type === resource.resourceType ? [definitions[0].url] : [];
  const { findings, unchecked } = checker.check(resource, asked);
  return [...findings, ...unchecked].map(({ code, path }) => `${code} ${path}`);
}
