/** Cuts a bundle into its top-level declarations, so that an export can take those that it needs without a bundler. */
import { isDeepStrictEqual } from 'node:util';
import { runInThisContext } from 'node:vm';
import {
  type ModuleDeclaration,
  type Node,
  parse,
  type Statement,
  type Token,
  tokTypes,
  type VariableDeclarator,
} from 'acorn';
import type { EngineParts } from '../src/export/openfn/link.js';
import { stringLiteral } from '../src/export/openfn/literals.js';

const SMALLEST_TABLE = 100;

interface Piece {
  node: Node;
  prefix: string;
  /** Holds the variables that it sets. A loop that fills a table may set any that it mentions. */
  target: Node;
}

function piecesOf(statement: Statement | ModuleDeclaration): Piece[] {
  switch (statement.type) {
    case 'ExportNamedDeclaration':
      return [];
    case 'FunctionDeclaration':
      return [{ node: statement, prefix: `var ${safeName(statement.id.name)}=`, target: statement.id }];
    case 'VariableDeclaration':
      return statement.declarations.map((node) => ({ node, prefix: 'var ', target: node.id }));
    case 'ExpressionStatement': {
      const { expression } = statement;
      const steps = expression.type === 'SequenceExpression' ? expression.expressions : [expression];
      return steps.map((node) => ({
        node,
        prefix: '',
        target: node.type === 'AssignmentExpression' ? node.left : node,
      }));
    }
    default:
      return [{ node: statement, prefix: '', target: statement }];
  }
}

function isVariable({ type }: Token, at: number, tokens: readonly Token[]): boolean {
  const [before, after] = [tokens[at - 1]?.type, tokens[at + 1]?.type];
  const isKey = after === tokTypes.colon && (before === tokTypes.braceL || before === tokTypes.comma);
  return type === tokTypes.name && before !== tokTypes.dot && before !== tokTypes.questionDot && !isKey;
}

/** OpenFn's compiler reads `$` as the state, so nothing may have that name. */
const safeName = (name: string): string => (name === '$' ? 'dollar$' : name);

/** It stays one line: where recast prints an array anew, its source map fails on a line break inside. */
function withSafeNames(code: string, tokens: readonly Token[]): string {
  const texts = tokens.map(({ type, start, end }, at) => {
    const text = code.slice(start, end);
    return code.slice(tokens[at - 1]?.end ?? start, start) + (type === tokTypes.name ? safeName(text) : text);
  });
  return texts.join('');
}

/** A table of plain data as `JSON.parse` of one string, since recast takes its time for each token. */
function asJson(node: Node, code: string, variables: readonly string[]): string | undefined {
  const { id, init } = node as Partial<VariableDeclarator>;
  const isTable = init?.type === 'ObjectExpression' || init?.type === 'ArrayExpression';
  if (id?.type !== 'Identifier' || !isTable || variables.length > 1) return undefined;
  const table = runInThisContext(`(${code.slice(init.start, init.end)})`);
  const json = JSON.stringify(table);
  if (json.length < SMALLEST_TABLE || !isDeepStrictEqual(JSON.parse(json), table)) return undefined;
  return `${safeName(id.name)}=JSON.parse(${stringLiteral(json)})`;
}

/** `code` is a minified module, in which esbuild gives no inner variable the name of a top-level one. */
export function splitEngine(code: string): EngineParts {
  const all: Token[] = [];
  const { body } = parse(code, { ecmaVersion: 2020, sourceType: 'module', onToken: all });
  const isFunction = ({ node }: Piece): number => Number(node.type === 'FunctionDeclaration');
  // Functions become variables, so they must come first.
  const pieces = body.flatMap(piecesOf).sort((a, b) => isFunction(b) - isFunction(a));
  const starts = new Map(all.map(({ start }, at) => [start, at]));
  const ends = new Map(all.map(({ end }, at) => [end, at + 1]));
  const textOf = ({ start, end }: Node | Token): string => code.slice(start, end);
  const tokensIn = ({ start, end }: Node): Token[] => all.slice(starts.get(start), ends.get(end));
  const variablesIn = (node: Node): string[] => [
    ...new Set(tokensIn(node).filter(isVariable).map(textOf).map(safeName)),
  ];
  const declared = new Set(pieces.flatMap(({ prefix, target }) => (prefix ? variablesIn(target) : [])));
  const parts = pieces.map(({ node, prefix, target }) => ({
    code: `${prefix}${asJson(node, code, variablesIn(node)) ?? withSafeNames(code, tokensIn(node))};`,
    sets: variablesIn(target).filter((name) => declared.has(name)),
    needs: variablesIn(node).filter((name) => declared.has(name)),
  }));
  const specifiers = body.flatMap((it) => (it.type === 'ExportNamedDeclaration' ? it.specifiers : []));
  return {
    parts,
    exports: Object.fromEntries(specifiers.map(({ exported, local }) => [textOf(exported), safeName(textOf(local))])),
  };
}
