/** Rewrites minified code with fewer syntax nodes, since OpenFn's compiler copies and compares each one for every run. */
import { isDeepStrictEqual } from 'node:util';
import { runInThisContext } from 'node:vm';
import { type AnyNode, type ObjectExpression, parse } from 'acorn';
import { stringLiteral } from '../src/export/openfn/literals.js';

/** Gives the node's new text, or nothing if the rule is not about it. `textOf` gives a node's text with all rules applied. */
type Rewrite = (node: AnyNode, source: string, textOf: (node: AnyNode) => string) => string | undefined;

/** `JSON.parse('…')` has five. */
const MOST_NODES_IN_A_TABLE = 7;
const OF_THE_MANUAL = ['description', 'example'];
const SHORT_FORMS = new Map([
  ['!0', ' true'],
  ['!1', ' false'],
  ['void 0', ' undefined'],
]);

const childrenOf = (node: AnyNode): AnyNode[] =>
  Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');
const sizeOf = (node: AnyNode): number => childrenOf(node).reduce((sum, child) => sum + sizeOf(child), 1);
const keyOf = (property: ObjectExpression['properties'][number]): string =>
  property.type === 'Property' && property.key.type === 'Identifier' ? property.key.name : '';

function isConstant(node: AnyNode): boolean {
  if (node.type === 'Property') return !node.computed && isConstant(node.value);
  if (node.type === 'Literal') return !node.regex && !node.bigint;
  return (
    ['ObjectExpression', 'ArrayExpression', 'UnaryExpression'].includes(node.type) && childrenOf(node).every(isConstant)
  );
}

/** A table of plain data becomes one string. */
const tableAsJson: Rewrite = (node, source) => {
  if (!isConstant(node) || node.type === 'Property' || sizeOf(node) <= MOST_NODES_IN_A_TABLE) return undefined;
  const table = runInThisContext(`(${source})`);
  const json = JSON.stringify(table);
  return isDeepStrictEqual(JSON.parse(json), table) ? ` JSON.parse(${stringLiteral(json)})` : undefined;
};

/** A built-in function goes without what only the manual reads. */
const bareFunction: Rewrite = (node, _source, textOf) => {
  if (node.type !== 'ObjectExpression') return undefined;
  const keys = node.properties.map(keyOf);
  if (!['description', 'inputs', 'outputs', 'run'].every((key) => keys.includes(key))) return undefined;
  return `{${node.properties.filter((it) => !OF_THE_MANUAL.includes(keyOf(it))).map(textOf)}}`;
};

/** What the minifier writes as two nodes is one. */
const plainConstant: Rewrite = ({ type }, source) => (type === 'UnaryExpression' ? SHORT_FORMS.get(source) : undefined);

const REWRITES = [tableAsJson, bareFunction, plainConstant];

export function withFewerNodes(code: string): string {
  function textOf(node: AnyNode): string {
    for (const rewrite of REWRITES) {
      const text = rewrite(node, code.slice(node.start, node.end), textOf);
      if (text !== undefined) return text;
    }
    let [text, at] = ['', node.start];
    // The key and the value of a shorthand property are at one place.
    for (const child of childrenOf(node).sort((a, b) => a.start - b.start || b.end - a.end)) {
      if (child.start < at) continue;
      text += code.slice(at, child.start) + textOf(child);
      at = child.end;
    }
    return text + code.slice(at, node.end);
  }
  return textOf(parse(code, { ecmaVersion: 2020, sourceType: 'module' }));
}
