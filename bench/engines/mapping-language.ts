import { parseMappingLanguage, structureMapTransform } from '@medplum/core';
import { loadMedplum } from '../medplum.js';
import type { Engine, EntryShape, Member, Shape } from './mapping.js';

const literal = (value: unknown): string =>
  typeof value === 'string' ? `'${value.replace(/['\\]/g, '\\$&')}'` : String(value);

/** The rules that fill `target` from the variable `item`. Constants share one rule, as a person would write them. */
function rulesOf(members: Member[], target: string): string {
  const isFixed = ({ shape, when }: Member): boolean => shape.kind === 'constant' && !when;
  const constants = members
    .filter(isFixed)
    .map(({ key, shape }) => `${target}.${key} = ${literal('value' in shape && shape.value)}`);
  const others = members.filter((member) => !isFixed(member));
  const rules = others.map(({ key, shape, when }) => ruleOf(shape, when ? `item.${when}` : 'item', target, key));
  return [...(constants.length > 0 ? [`item -> ${constants.join(', ')};`] : []), ...rules].join('\n');
}

function ruleOf(shape: Shape, source: string, target: string, key: string): string {
  if (shape.kind === 'constant') return `${source} -> ${target}.${key} = ${literal(shape.value)};`;
  if (shape.kind === 'variable') return `item.${shape.name} as value -> ${target}.${key} = value;`;
  if (shape.kind === 'list') return shape.items.map((item) => ruleOf(item, source, target, key)).join('\n');
  if (key === 'valueCodeableConcept') return conceptRule(shape, target);
  const inner = `${target}_${key}`;
  const [first, ...rest] = shape.members;
  const type = first?.key === 'resourceType' && first.shape.kind === 'constant' ? first.shape.value : undefined;
  const made = type ? ` = create('${type}')` : '';
  return `${source} -> ${target}.${key}${made} as ${inner} then {\n${rulesOf(type ? rest : shape.members, inner)}\n};`;
}

function variablesOf(shape: Shape): string[] {
  if (shape.kind === 'list') return shape.items.flatMap(variablesOf);
  if (shape.kind === 'object') return shape.members.flatMap((member) => variablesOf(member.shape));
  return shape.kind === 'variable' ? [shape.name] : [];
}

/** Medplum does not know that `coding` is a list below a choice of types, unless `cc` has made it. */
function conceptRule(shape: Shape, target: string): string {
  const [system, code, display] = variablesOf(shape);
  return `item.${system} as system, item.${code} as code -> ${target}.valueCodeableConcept = cc(system, code) as concept
then { concept.coding as coding, item.${display} as display -> coding.display = display; };`;
}

function sourceOf(entries: EntryShape[]): string {
  const rules = entries.map(({ name, shape }) => ruleOf(shape, `view.${name} as item`, 'bundle', 'entry'));
  return `map "urn:fhirloom:benchmark" = benchmark
group main(source view, target bundle: Bundle) {
view -> bundle.resourceType = 'Bundle', bundle.type = 'transaction';
${rules.join('\n')}
}`;
}

export const mappingLanguage: Engine = (entries) => {
  loadMedplum();
  const map = parseMappingLanguage(sourceOf(entries));
  return (view) => JSON.stringify(structureMapTransform(map, [{ type: 'BackboneElement', value: view }])[0]?.value);
};
