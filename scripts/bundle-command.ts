/** Joins the compiled modules into the one script that `src/launcher.ts` starts, and writes the entries that call it. */
import { createHash } from 'node:crypto';
import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';

/** `host` is the `ScriptHost`. The build fails if the library needs a module that awaits, since it must load at once. */
const ENTRIES = `entries = {
  command: () => import('./cli/main.js'),
  thread: () => import('./cli/thread.js'),
  library: () => require('./index.js'),
};`;

/** The packages that the library imports. Each has a CommonJS build. Any other is awaited, as an import would be. */
const REQUIRED =
  /^(csv-parse|fastest-levenshtein|iconv-lite|lossless-json|proper-lockfile|write-file-atomic|commander)\b/;

/** A script has neither `import` nor `import.meta`. */
function asPartOfScript(code: string, place: string): string {
  return (
    code
      .replaceAll('import.meta.url', `new URL(${JSON.stringify(place)}, host.base).href`)
      .replace(/\bimport\((?!'\.)/g, 'host.import(')
      // Only of a namespace can esbuild leave out what is not used.
      .replace("import { z } from 'zod'", "import * as z from 'zod'")
  );
}

async function standInFor(name: string): Promise<string> {
  if (isBuiltin(name) || REQUIRED.test(name)) return `module.exports = host.require('${name}');`;
  const names = Object.keys(await import(name)).filter((key) => /^\w+$/.test(key));
  const exports = names.map((key) => `const $${key} = all.${key};\nexport { $${key} as ${key} };`);
  return [`const all = await host.import('${name}');`, ...exports].join('\n');
}

function throughHost(dist: string): Plugin {
  return {
    name: 'through-host',
    setup(bundler) {
      bundler.onResolve({ filter: /^[^./]/ }, ({ path }) =>
        // It comes in a hundred files, most of them messages in other languages, and every command needs it.
        path === 'zod' ? { path: fileURLToPath(import.meta.resolve(path)) } : { path, namespace: 'package' },
      );
      bundler.onLoad({ filter: /./, namespace: 'package' }, async ({ path }) => ({ contents: await standInFor(path) }));
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        if (!path.startsWith(dist)) return undefined;
        return { contents: asPartOfScript(readFileSync(path, 'utf8'), relative(dist, path).replaceAll(sep, '/')) };
      });
    },
  };
}

/** The entries share one script, so that a project's functions which import the library get the running command's classes. */
export async function bundleCommand(dist: string): Promise<void> {
  const { outputFiles } = await build({
    stdin: { contents: ENTRIES, resolveDir: dist },
    write: false,
    bundle: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    banner: { js: "(function (host) {\n'use strict';\nlet entries;" },
    footer: { js: 'return entries;\n})' },
    plugins: [throughHost(dist)],
  });
  const script = outputFiles[0]?.text ?? '';
  const name = `fhirloom-${createHash('sha256').update(script).digest('hex').slice(0, 12)}.js`;
  const library = Object.keys(await import(pathToFileURL(join(dist, 'index.js')).href));
  const files = {
    [name]: script,
    'cli/main.js': `#!/usr/bin/env node\nimport { launch } from '../launcher.js';\nawait launch('${name}', { mayKeepBytecode: true }).command();\n`,
    'cli/thread.js': `import { launch } from '../launcher.js';\nexport default (await launch('${name}').thread()).default;\n`,
    'library.js': `import { launch } from './launcher.js';\nexport const { ${library.join(', ')} } = launch('${name}').library();\n`,
  };
  for (const [file, text] of Object.entries(files)) writeFileSync(join(dist, file), text);
  copyFileSync(new URL('LICENSE', import.meta.resolve('zod')), join(dist, 'zod-licence.txt'));
}
