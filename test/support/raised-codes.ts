import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'acorn';
import { transformSync } from 'esbuild';
import { ROOT, textAt } from './files.js';

function nodesIn(node, found = []) {
  if (node?.type) found.push(node);
  if (node && typeof node === 'object') for (const child of Object.values(node)) nodesIn(child, found);
  return found;
}

/** Beside one of these keys, `code` is a finding's and not a clinical one. */
const OF_A_PROBLEM = ['message', 'fix', 'expected', 'fault'];
const nameOf = (node) => node?.name ?? node?.property?.name;

/** The expressions that a `code` of a problem is set to, in an object or through a function's parameter. */
function codeExpressions(nodes) {
  const codeOf = ({ type, properties }) =>
    type === 'ObjectExpression' &&
    properties.some(({ key, argument }) => OF_A_PROBLEM.includes(key?.name) || argument?.name === 'problem')
      ? (properties.find(({ key }) => key?.name === 'code')?.value ?? [])
      : [];
  const functions = nodes.flatMap((node) => {
    const { params, body } = node.init ?? node.value ?? node;
    const position = params?.findIndex(({ name }) => name === 'code') ?? -1;
    return position < 0 ? [] : { name: nameOf(node.id ?? node.key), position, inside: nodesIn(body) };
  });
  const raisers = [];
  const argumentsOf = ({ type, callee, arguments: given }) =>
    type === 'CallExpression'
      ? raisers.filter(({ name }) => name && name === nameOf(callee)).flatMap(({ position }) => given[position] ?? [])
      : [];
  const expressionsOf = (node) => [codeOf(node), argumentsOf(node)].flat();
  const raises = (it) => !raisers.includes(it) && it.inside.flatMap(expressionsOf).some(({ name }) => name === 'code');
  for (let next = functions.find(raises); next; next = functions.find(raises)) raisers.push(next);
  return nodes.flatMap(expressionsOf);
}

/** Every code that the source can give a finding. One that is put together from parts comes back as `*`. */
export function raisedCodes() {
  const nodes = readdirSync(join(ROOT, 'src'), { recursive: true })
    .filter((file) => /\.tsx?$/.test(file))
    .map((file) => ({ source: textAt(ROOT, 'src', file), loader: file.split('.').at(-1) }))
    .filter(({ source }) => /\bcode\b|fail|parseShape/.test(source))
    .flatMap(({ source, loader }) =>
      nodesIn(parse(transformSync(source, { loader }).code, { ecmaVersion: 'latest', sourceType: 'module' })),
    );
  const constants = new Map(
    nodes.filter(({ id, init }) => init && /^[A-Z_]+$/.test(id?.name)).map((it) => [it.id.name, it.init]),
  );
  const textsOf = (node) => {
    if (node.type === 'ConditionalExpression') return [node.consequent, node.alternate].flatMap(textsOf);
    if (node.quasis?.every(({ value }) => /^[a-z-]*$/.test(value.raw))) return ['*'];
    if (constants.has(node.name)) return textsOf(constants.get(node.name));
    return typeof node.value === 'string' ? [node.value] : [];
  };
  return new Set(codeExpressions(nodes).flatMap(textsOf));
}
