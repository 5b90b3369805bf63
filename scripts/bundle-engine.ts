/** Bundles the converter for OpenFn's sandbox, and fails when the result would not run there. */
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { parse, type Token, tokTypes } from 'acorn';
import { build, type Plugin } from 'esbuild';

const ROOT = join(import.meta.dirname, '..');
const SANDBOX = join(ROOT, 'src/export/openfn/sandbox');
const LINE_WIDTH = 160;

/** Only these, since each is in every job, under its licence. */
const PACKAGES = ['fastest-levenshtein', 'lossless-json', 'luxon'];

/** By the importing file and the name that it imports. */
const STAND_INS: [importer: RegExp, name: RegExp, standIn: string][] = [
  [/src.fhir.definitions\.ts$/, /^node:fs$/, 'files.ts'],
  [/src.convert./, /template\/check\.js$/, 'check.ts'],
  [/terminology.(codes|units)\.ts$/, /\/ucum\.js$/, 'ucum.ts'],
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
    // Nor does a `lazy` have an effect, and behind most of them is something heavy that the converter never asks for.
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

/**
 * Breaks lines between tokens, because OpenFn's compiler indents what it moves. And it reads `$` as the state, so
 * nothing may have that name.
 */
function layOut(code: string): string {
  const tokens: Token[] = [];
  parse(code, { ecmaVersion: 2019, sourceType: 'module', allowReturnOutsideFunction: true, onToken: tokens });
  const lines: string[] = [];
  let [line, done] = ['', 0];
  for (const { type, start, end } of tokens) {
    const text = code.slice(start, end);
    line += code.slice(done, start) + (type === tokTypes.name && text === '$' ? 'dollar$' : text);
    done = end;
    if (line.length < LINE_WIDTH || ![tokTypes.semi, tokTypes.comma, tokTypes.braceL].includes(type)) continue;
    lines.push(line);
    line = '';
  }
  return [...lines, line].join('\n').trim();
}

/** The body of a function that returns the entry's exports. */
export async function bundleForSandbox(entry: string): Promise<string> {
  const marks = forbiddenGlobals().map((name) => [name, `forbidden$${name}`]);
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    absWorkingDir: ROOT,
    bundle: true,
    format: 'iife',
    globalName: 'engine',
    mainFields: ['module', 'main'],
    platform: 'neutral',
    // The oldest syntax that any release of OpenFn's compiler reads.
    target: 'es2019',
    supported: { 'template-literal': false },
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
  return layOut(`${code}return engine;`);
}

export async function bundleEngine(folder: string): Promise<void> {
  const code = await bundleForSandbox(join(SANDBOX, 'engine.ts'));
  const own =
    "This file holds fhirloom's converter (Apache License 2.0), definitions from HL7 FHIR R4 (CC0), and these packages.";
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'engine.js'), code);
  writeFileSync(join(folder, 'notices.txt'), `${[own, ...PACKAGES.map(noticeOf)].join('\n\n')}\n`);
}
