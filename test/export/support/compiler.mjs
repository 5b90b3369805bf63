// Does to a job what @openfn/compiler 1.2.5 does, with the same recast 0.21: it parses with acorn, looks up each name in
// its scopes, moves the top-level calls into the default export, adds the imports, and prints with a source map.
import { parse } from 'acorn';
import recast from 'recast';

const { builders } = recast.types;
const parser = { parse: (text) => parse(text, { sourceType: 'module', ecmaVersion: 'latest', locations: true }) };

function undeclaredNames(program) {
  const names = new Set();
  recast.visit(program, {
    visitObjectExpression(path) {
      const isTopLevel = path.parent.node.type === 'VariableDeclarator' && path.parent.parent.parent.node === program;
      return isTopLevel ? false : this.traverse(path);
    },
    visitIdentifier(path) {
      if (!['property', 'key'].includes(path.name) && !path.scope.lookup(path.node.name)) names.add(path.node.name);
      return false;
    },
  });
  return names;
}

export function compile(job, adaptor, adaptorExports) {
  const file = recast.parse(job, { parser, sourceFileName: 'job.js', tolerant: true, range: true });
  const { program } = file;
  const isOperation = ({ expression }) => expression?.type === 'CallExpression';
  const operations = builders.arrayExpression(program.body.filter(isOperation).map(({ expression }) => expression));
  program.body = [...program.body.filter((it) => !isOperation(it)), builders.exportDefaultDeclaration(operations)];
  const undeclared = undeclaredNames(program);
  const used = adaptorExports.filter((name) => undeclared.has(name));
  const specifiers = used.map((name) => builders.importSpecifier(builders.identifier(name)));
  program.body.unshift(
    builders.importDeclaration(specifiers, builders.stringLiteral(adaptor)),
    builders.exportAllDeclaration(builders.stringLiteral(adaptor), null),
  );
  return recast.print(file, { sourceMapName: 'job.map.js' }).code;
}
