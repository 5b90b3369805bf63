import compile from 'jsonata';
import type { Engine, Shape } from './mapping.js';

function expressionOf(shape: Shape): string {
  if (shape.kind === 'constant') return JSON.stringify(shape.value);
  if (shape.kind === 'variable') return shape.name;
  if (shape.kind === 'list') return `[${shape.items.map(expressionOf).join(',')}]`;
  const members = shape.members.map(
    ({ key, shape: inner, when }) => `"${key}":${when ? `${when} ? ` : ''}${expressionOf(inner)}`,
  );
  return `{${members.join(',')}}`;
}

export const jsonata: Engine = (entries) => {
  const list = entries.map(({ name, shape }) => `${name}.${expressionOf(shape)}`).join(',');
  const expression = compile(`{"resourceType":"Bundle","type":"transaction","entry":[${list}]}`);
  return async (view) => JSON.stringify(await expression.evaluate(view));
};
