/** Cuts a bundle into its top-level declarations, so that an export can take those that it needs without a bundler. */
import { type ModuleDeclaration, type Node, parse, type Statement, type Token, tokTypes } from 'acorn';
import type { EngineParts } from '../src/export/openfn/link.js';

interface Piece {
  node: Node;
  /** It is a variable's declaration or a function's, and no statement. */
  declares: boolean;
  /** Holds the variables that it sets. A loop that fills a table may set any that it mentions. */
  target: Node;
}

function piecesOf(statement: Statement | ModuleDeclaration): Piece[] {
  switch (statement.type) {
    case 'ExportNamedDeclaration':
      return [];
    case 'FunctionDeclaration':
      return [{ node: statement, declares: true, target: statement.id }];
    case 'VariableDeclaration':
      return statement.declarations.map((node) => ({ node, declares: true, target: node.id }));
    case 'ExpressionStatement': {
      const { expression } = statement;
      const steps = expression.type === 'SequenceExpression' ? expression.expressions : [expression];
      return steps.map((node) => ({
        node,
        declares: false,
        target: node.type === 'AssignmentExpression' ? node.left : node,
      }));
    }
    default:
      return [{ node: statement, declares: false, target: statement }];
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
  const declared = new Set(pieces.flatMap(({ declares, target }) => (declares ? variablesIn(target) : [])));
  const codeOf = ({ node, target, declares }: Piece): string => {
    const text = withSafeNames(code, tokensIn(node));
    if (node.type !== 'FunctionDeclaration') return declares ? text : `${text};`;
    const name = safeName(textOf(target));
    return `${name}=${text.replace(/[\w$]+\(/, '(')}`;
  };
  const parts = pieces.map(({ node, declares, target }) => ({
    code: codeOf({ node, declares, target }),
    declares,
    sets: variablesIn(target).filter((name) => declared.has(name)),
    needs: variablesIn(node).filter((name) => declared.has(name)),
  }));
  const specifiers = body.flatMap((it) => (it.type === 'ExportNamedDeclaration' ? it.specifiers : []));
  return {
    parts,
    exports: Object.fromEntries(specifiers.map(({ exported, local }) => [textOf(exported), safeName(textOf(local))])),
  };
}
