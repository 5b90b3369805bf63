// Runs exported workflows in the real @openfn/runtime. It needs node --experimental-vm-modules.
// stdin: { folder, credential, runs: [{ state, start, end }] }. stdout: for each run, its last state and its warnings.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import run, { getNameAndVersion } from '@openfn/runtime';
import { parse } from 'acorn';

const MODULES = join(import.meta.dirname, '../../../node_modules');

/** What OpenFn's compiler adds: the adaptor's imports, and the top-level calls as the default export. It indents them. */
function compile(job, adaptor) {
  const operations = parse(job, { ecmaVersion: 2019, sourceType: 'module' }).body.map(({ expression }) => expression);
  const names = new Set(operations.map(({ callee }) => callee.name));
  const calls = operations.map(({ start, end }) => job.slice(start, end).replaceAll('\n', '\n  '));
  return `import { ${[...names]} } from '${adaptor}';\nexport * from '${adaptor}';\nexport default [${calls}];`;
}

const { folder, credential, runs } = await json(process.stdin);
const { workflow, options } = JSON.parse(readFileSync(join(folder, 'workflow.json'), 'utf8'));
const modules = {};
const steps = workflow.steps.map(({ adaptor, expression, configuration, ...step }) => {
  const { name, version } = getNameAndVersion(adaptor);
  const path = join(MODULES, name);
  if (JSON.parse(readFileSync(join(path, 'package.json'))).version !== version) throw new Error(`Not ${adaptor}`);
  modules[name] = { path };
  const job = readFileSync(join(folder, expression), 'utf8');
  return { ...step, expression: compile(job, name), configuration: configuration && credential };
});

// The adaptor logs each request.
console.log = () => {};
const results = [];
for (const { state, ...range } of runs) {
  const warnings = [];
  const jobLogger = { warn: (line) => warnings.push(line) };
  const plan = { workflow: { ...workflow, steps }, options: { ...options, ...range } };
  const last = await run(plan, state, { linker: { modules }, jobLogger, forceSandbox: true, disableEsmHook: true });
  results.push({ ...last, warnings });
}
process.stdout.write(JSON.stringify(results), () => process.exit());
