// Runs exported workflows in the real @openfn/runtime. It needs node --experimental-vm-modules.
// It answers each message { folder, credential, runs: [{ state, start, end }] } with each run's last state and warnings.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import run, { getNameAndVersion } from '@openfn/runtime';
import { compile } from './compiler.mjs';

const MODULES = join(import.meta.dirname, '../../../node_modules');

const compiled = new Map();

async function stepOf({ adaptor, expression, configuration, ...step }, { folder, credential }) {
  const { name, version } = getNameAndVersion(adaptor);
  const path = join(MODULES, name);
  if (JSON.parse(readFileSync(join(path, 'package.json'))).version !== version) throw new Error(`Not ${adaptor}`);
  const job = readFileSync(join(folder, expression), 'utf8');
  if (!compiled.has(job)) compiled.set(job, compile(job, name, Object.keys(await import(name))));
  return {
    ...step,
    expression: compiled.get(job),
    linker: { [name]: { path } },
    configuration: configuration && credential,
  };
}

// The adaptor logs each request.
console.log = () => {};

process.on('message', async (order) => {
  const { workflow, options } = JSON.parse(readFileSync(join(order.folder, 'workflow.json'), 'utf8'));
  const steps = await Promise.all(workflow.steps.map((step) => stepOf(step, order)));
  const results = [];
  for (const { state, ...range } of order.runs) {
    const warnings = [];
    const jobLogger = { warn: (line) => warnings.push(line) };
    const plan = { workflow: { ...workflow, steps }, options: { ...options, ...range } };
    results.push({ ...(await run(plan, state, { jobLogger, forceSandbox: true, disableEsmHook: true })), warnings });
  }
  process.send(results);
});
