/** Bundles the converter for OpenFn's sandbox, and fails when the result would not run there. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { runInNewContext } from 'node:vm';
import { build, type Plugin } from 'esbuild';
import type { EngineParts } from '../src/export/openfn/link.js';
import type { UcumSymbols } from '../src/export/openfn/sandbox/ucum.js';
import { withFewerNodes } from './fewer-nodes.js';
import { splitEngine } from './split-engine.js';

const ROOT = join(import.meta.dirname, '..');
const SANDBOX = join(ROOT, 'src/export/openfn/sandbox');
const FUNCTIONS = join(ROOT, 'src/functions');

/** Only these, since each is in every job, under its licence. */
const PACKAGES = ['fastest-levenshtein', 'fflate', 'lossless-json'];

/** By the importing file and the name that it imports. */
const STAND_INS: [importer: RegExp, name: RegExp, standIn: string][] = [
  [/src.fhir.(definitions|terminology.built-in)\.ts$/, /^node:fs$/, 'files.ts'],
  [/src.fhir.check./, /^node:util$/, 'equality.ts'],
  [/src.fhir./, /\/(attachment|bundle|narrative|questionnaire|fhirpath\/engine|packed)\.js$/, 'unchecked.ts'],
  [/src.fhir.profiles./, /^\.\/core\.js$/, 'core.ts'],
  [/./, /functions\/table\.js$/, 'table.ts'],
  [/src.convert./, /template\/check\.js$/, 'check.ts'],
  [/src.convert.stream\.ts$/, /\/(panels|sequence)\.js$/, 'one-record.ts'],
  [/src.fhir./, /\/ucum\.js$/, 'ucum.ts'],
  [/./, /^zod$/, 'zod.ts'],
];

/** Node's globals that are not JavaScript's own, and the ways to make code from text. `URL` has a stand-in. */
function forbiddenGlobals(): string[] {
  const lawful = new Set(['URL', ...runInNewContext('Object.getOwnPropertyNames(globalThis)')]);
  const nodes = Object.getOwnPropertyNames(globalThis).filter((name) => /^\w+$/.test(name) && !lawful.has(name));
  return [...nodes, 'crypto', 'eval', 'Function', 'WebAssembly', '__dirname', '__filename'];
}

/**
 * No module is loaded for its effects, so one whose exports the engine does not use is left out whole. What a job
 * cannot have stays an import, which is a fault if it is still there in the end.
 */
const resolver: Plugin = {
  name: 'sandbox',
  setup(bundler) {
    bundler.onResolve({ filter: /./ }, async ({ path, importer, resolveDir, kind, pluginData }) => {
      if (pluginData || kind === 'entry-point') return undefined;
      const standIn = STAND_INS.find(([from, name]) => from.test(importer) && name.test(path));
      if (standIn) return { path: join(SANDBOX, standIn[2]) };
      const isBundled = kind === 'import-statement' && (path.startsWith('.') || PACKAGES.includes(path));
      if (!isBundled) return { path, external: true, sideEffects: false };
      return { ...(await bundler.resolve(path, { importer, resolveDir, kind, pluginData: true })), sideEffects: false };
    });
    // fflate does without these where they are undefined.
    bundler.onLoad({ filter: /fflate/ }, ({ path }) => ({
      contents: `var TextEncoder, TextDecoder;${readFileSync(path, 'utf8')}`,
    }));
    // A `lazy` has no effect either, and behind most of them is something heavy that the converter never asks for.
    bundler.onLoad({ filter: /\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replaceAll('= lazy(', '= /* @__PURE__ */ lazy('),
      loader: 'ts',
    }));
  },
};

function noticeOf(name: string): string {
  const folder = join(ROOT, 'node_modules', name);
  const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file));
  if (!licence) throw new Error(`${name} has no licence file.`);
  const text = readFileSync(join(folder, licence), 'utf8').replace(/\r\n/g, '\n').trim();
  return `${name}:\n${text}`;
}

/** `source` is the entry module, whose imports start from the sandbox's folder. */
export async function bundleForSandbox(source: string): Promise<EngineParts> {
  const marks = forbiddenGlobals().map((name) => [name, `forbidden$${name}`]);
  const { outputFiles, metafile } = await build({
    stdin: { contents: source, resolveDir: SANDBOX, loader: 'ts' },
    absWorkingDir: ROOT,
    bundle: true,
    format: 'esm',
    mainFields: ['module', 'main'],
    platform: 'neutral',
    // recast's tokenizer cannot read a class's private members.
    target: 'es2020',
    // recast's scope lookup fails on a `catch` without a parameter.
    supported: { 'template-literal': false, 'optional-catch-binding': false },
    tsconfigRaw: { compilerOptions: { useDefineForClassFields: false } },
    minify: true,
    legalComments: 'none',
    define: { ...Object.fromEntries(marks), 'import.meta.url': '""' },
    inject: [join(SANDBOX, 'files.ts')],
    plugins: [resolver],
    metafile: true,
    write: false,
  });
  const code = outputFiles.map(({ text }) => text).join('');
  const strangers = new Set([
    ...Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => `the module ${path}`)),
    ...[...code.matchAll(/forbidden\$(\w+)|\b(require)\b(?! [a-z])/g)].map(
      ([, name]) => `the global ${name ?? 'require'}`,
    ),
  ]);
  if (strangers.size > 0) {
    throw new Error(
      `The converter uses what an OpenFn job cannot have: ${[...strangers].join(', ')}. ` +
        'Keep it out of what src/export/openfn/sandbox/engine.ts imports, or give it a stand-in there.',
    );
  }
  return splitEngine(withFewerNodes(code));
}

/** An export for each built-in function, from its own module: the table would hold them all together. */
async function functionExports(): Promise<string[]> {
  const load = (file: string): Promise<Record<string, unknown>> => import(pathToFileURL(join(FUNCTIONS, file)).href);
  const { BUILT_IN_FUNCTIONS } = await import('../src/functions/table.js');
  const lines = readdirSync(FUNCTIONS).map(async (file) => {
    const own = Object.entries(await load(file)).filter(([name, it]) => BUILT_IN_FUNCTIONS.get(name) === it);
    return own.map(([name]) => `export { ${name} } from '../../../functions/${file}';`);
  });
  return (await Promise.all(lines)).flat();
}

function ucumSymbols(): UcumSymbols {
  type PackedTable = { config: unknown[]; data: unknown[][] };
  const rows = ({ config, data }: PackedTable): Record<string, unknown>[] =>
    data.map((row) => Object.fromEntries(config.map((key, at) => [key, row[at]])));
  const { prefixes, units } = createRequire(import.meta.url)('@lhncbc/ucum-lhc/data/ucumDefs.min.json');
  const atoms = (isSpecial: boolean): string[] =>
    rows(units)
      .filter((unit) => unit.source_ === 'UCUM' && Boolean(unit.cnv_) === isSpecial)
      .map((unit) => String(unit.csCode_));
  return { prefixes: rows(prefixes).map(({ code_ }) => String(code_)), atoms: atoms(false), special: atoms(true) };
}

export async function bundleEngine(folder: string): Promise<void> {
  const engine = await bundleForSandbox(["export * from './engine.js';", ...(await functionExports())].join('\n'));
  const own =
    "This file holds fhirloom's converter (Apache License 2.0), definitions from HL7 FHIR R4 (CC0), and these packages.";
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'engine.json'), JSON.stringify(engine));
  writeFileSync(join(folder, 'ucum.json'), JSON.stringify(ucumSymbols()));
  writeFileSync(join(folder, 'notices.txt'), `${[own, ...PACKAGES.map(noticeOf)].join('\n\n')}\n`);
}
