/** Joins the command's modules into a few files, since Node takes a third of a second to load them one by one. */
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';

/** esbuild has each chunk import all that those below it do, and Node resolves every one. No module is there for an effect. */
const IMPORT_FOR_EFFECT = /^import "\.[^"]*\/chunk-\w+\.js";\n/gm;

/** Only of a namespace can esbuild leave out what is not used. */
const withTrimmableZod = (code: string): string => code.replace("import { z } from 'zod'", "import * as z from 'zod'");

/** A module finds data and prompts by its own place, so it keeps the place that the compiler gave it. */
function keepPlaces(dist: string): Plugin {
  return {
    name: 'keep-places',
    setup(bundler) {
      bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
        if (!path.startsWith(dist)) return undefined;
        const place = JSON.stringify(`../${relative(dist, path).replaceAll(sep, '/')}`);
        const url = `new URL(${place}, import.meta.url).href`;
        return { contents: withTrimmableZod(readFileSync(path, 'utf8')).replaceAll('import.meta.url', url) };
      });
    },
  };
}

/**
 * Replaces the entries of the command and of its threads, and writes the library's. They share their chunks, so that a project's functions which
 * import the library get the classes of the running command. Every file is one folder below `dist`.
 */
export async function bundleCommand(dist: string): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: {
      'cli/main': join(dist, 'cli/main.js'),
      'cli/thread': join(dist, 'cli/thread.js'),
      'chunks/library': join(dist, 'index.js'),
    },
    outdir: dist,
    chunkNames: 'chunks/[name]-[hash]',
    allowOverwrite: true,
    write: false,
    bundle: true,
    splitting: true,
    packages: 'external',
    // It comes in a hundred files, most of them messages in other languages, and every command needs it.
    alias: { zod: fileURLToPath(import.meta.resolve('zod')) },
    format: 'esm',
    platform: 'node',
    target: 'node20',
    plugins: [keepPlaces(dist)],
  });
  copyFileSync(new URL('LICENSE', import.meta.resolve('zod')), join(dist, 'zod-licence.txt'));
  for (const { path, text } of outputFiles) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text.replace(IMPORT_FOR_EFFECT, ''));
  }
}
