/** An expression, or a step within one, that is left to the full engine. */
export class Unsupported extends Error {}

export type Syntax =
  | { kind: 'literal'; values: readonly (string | number | boolean)[] }
  | { kind: 'variable'; name: string }
  | { kind: 'name'; name: string; of?: Syntax }
  | { kind: 'call'; name: string; of?: Syntax; args: Syntax[] }
  | { kind: 'operation'; operator: string; left: Syntax; right: Syntax };

const TOKEN = /\s*('(?:[^'\\]|\\.)*'|%?`[^`]*`|\d+(?:\.\d+)?|[%$]?[A-Za-z_]\w*|<=|>=|!=|[-+*&|=<>().,{}[\]])/y;

/** From the loosest binding to the tightest. */
const LEVELS = ['implies', 'or xor', 'and', 'in contains', '= !=', '< <= > >=', '|', 'is as', '+ - &', '* mod'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, at) => level.split(' ').map((operator) => [operator, at])));
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', f: '\f' };

function tokenize(expression: string): string[] {
  const text = expression.trimEnd();
  const tokens: string[] = [];
  TOKEN.lastIndex = 0;
  while (TOKEN.lastIndex < text.length) {
    const token = TOKEN.exec(text)?.[1];
    if (token === undefined) throw new Unsupported();
    tokens.push(token);
  }
  return tokens;
}

function unquote(token: string): string {
  if (/\\[^\\'"`/nrtf]/.test(token.replaceAll('\\\\', ''))) throw new Unsupported();
  return token.slice(1, -1).replace(/\\(.)/g, (_, mark: string) => ESCAPES[mark] ?? mark);
}

/** Parses the part of FHIRPath that has no decimals, dates, quantities, division or comments. */
export function parse(expression: string): Syntax {
  const tokens = tokenize(expression);
  let at = 0;
  const take = (token: string): boolean => tokens[at] === token && ++at > 0;
  const expect = (token: string): void => {
    if (!take(token)) throw new Unsupported();
  };

  function operation(lowest = 0): Syntax {
    let left = path();
    for (;;) {
      const operator = tokens[at] ?? '';
      const level = PRECEDENCE.get(operator) ?? -1;
      if (level < lowest) return left;
      at++;
      left =
        operator === 'is' || operator === 'as'
          ? { kind: 'call', name: operator, of: left, args: [path()] }
          : { kind: 'operation', operator, left, right: operation(level + 1) };
    }
  }

  function path(): Syntax {
    let syntax = term();
    for (;;) {
      if (take('.')) syntax = invocation(syntax);
      else if (take('[')) syntax = { kind: 'call', name: '[]', of: syntax, args: list(']') };
      else return syntax;
    }
  }

  function term(): Syntax {
    const token = tokens[at] ?? '';
    if (/^[A-Za-z_`]/.test(token) && token !== 'true' && token !== 'false') return invocation();
    at++;
    if (token === '(') {
      const inner = operation();
      expect(')');
      return inner;
    }
    if (token === '{' && take('}')) return { kind: 'literal', values: [] };
    if (token.startsWith("'")) return { kind: 'literal', values: [unquote(token)] };
    if (/^[%$]/.test(token)) return { kind: 'variable', name: token.replaceAll('`', '') };
    if (/^(0|[1-9]\d*|true|false)$/.test(token))
      return { kind: 'literal', values: [/^\d/.test(token) ? Number(token) : token === 'true'] };
    throw new Unsupported();
  }

  function invocation(of?: Syntax): Syntax {
    const name = (tokens[at++] ?? '').replaceAll('`', '');
    if (!/^[A-Za-z_]/.test(name)) throw new Unsupported();
    return take('(') ? { kind: 'call', name, of, args: list(')') } : { kind: 'name', name, of };
  }

  function list(closer: string): Syntax[] {
    if (take(closer)) return [];
    const items = [operation()];
    while (take(',')) items.push(operation());
    expect(closer);
    return items;
  }

  const syntax = operation();
  if (at < tokens.length) throw new Unsupported();
  return syntax;
}
