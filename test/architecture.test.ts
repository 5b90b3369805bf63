import { readdirSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { transformSync } from 'esbuild';
import { expect, it } from 'vitest';
import { groupBy } from '../src/collections.js';
import { en } from '../src/locales/en.js';
import { id } from '../src/locales/id.js';
import { ROOT, textAt } from './support/files.js';

const files = readdirSync(join(ROOT, 'src'), { recursive: true })
  .filter((file) => /\.tsx?$/.test(file))
  .map((file) => file.replaceAll(sep, '/'));
const sourceOf = (file) => textAt(ROOT, 'src', file);

/** The folders of the table in docs/architecture.md, each with its row, the innermost first. */
const folders = [...textAt(ROOT, 'docs/architecture.md').matchAll(/^\| (`[\w/]+\/`.*?) +\|/gm)]
  .flatMap(([, cell], layer) => cell.match(/[\w/]+/g).map((folder) => ({ folder, layer })))
  .sort((a, b) => b.folder.length - a.folder.length);
const layerOf = (file) => folders.find(({ folder }) => file.startsWith(folder))?.layer;
const importsOf = (file) =>
  [...sourceOf(file).matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, path]) =>
    join(dirname(file), path).replaceAll(sep, '/'),
  );

it('every folder has its place in the architecture', () => {
  expect(files.filter((file) => file.includes('/') && layerOf(file) === undefined)).toEqual([]);
});

it('imports point down', () => {
  const upward = files.flatMap((file) =>
    importsOf(file)
      .filter((imported) => layerOf(imported) < layerOf(file))
      .map((imported) => `${file} → ${imported}`),
  );
  expect(upward).toEqual([]);
});

it("nothing outside the targets imports one country's files, and nothing outside the locales one language's", () => {
  const isParticular = (path) => /^targets\/(satusehat\/|national\/indonesia)|^locales\/(?!words|locale)/.test(path);
  const outside = files.filter((file) => !/^(targets|locales)\//.test(file));
  expect(outside.filter((file) => importsOf(file).some(isParticular))).toEqual([]);
});

it("only the article's functions and the example of a time zone hold an Indonesian word or the NIK", () => {
  const wordsIn = (text) =>
    text
      .replace(/([a-z])([A-Z])/g, '$1 $2')
      .toLowerCase()
      .match(/[a-z]{3,}/g);
  const textsOf = (node) => (typeof node === 'string' ? [node] : Object.values(node).flatMap(textsOf));
  const english = new Set(wordsIn(JSON.stringify(en)));
  const indonesian = new Set([
    ...wordsIn(textsOf(id).join(' ')),
    'kemkes',
    'satusehat',
    'satu',
    'jakarta',
    'indonesia',
    'indonesian',
  ]);
  const holders = files
    .filter((file) => !/^(targets|locales)\//.test(file))
    .flatMap((file) => {
      const { code } = transformSync(sourceOf(file), {
        loader: file.split('.').at(-1),
        minifyWhitespace: true,
        legalComments: 'none',
      });
      const found = (wordsIn(code) ?? []).filter((word) => indonesian.has(word) && !english.has(word));
      return found.length > 0 ? [[file, [...new Set(found)].sort()]] : [];
    });
  expect(Object.fromEntries(holders)).toEqual({ 'functions/identity.ts': ['nik'], 'input/dates.ts': ['jakarta'] });
});

it('each type name has one meaning', () => {
  const declared = files.flatMap((file) =>
    [...sourceOf(file).matchAll(/^(?:export )?(?:interface|type|class) (\w+)/gm)].map(([, name]) => ({ name, file })),
  );
  expect([...groupBy(declared, ({ name }) => name).values()].filter((alike) => alike.length > 1)).toEqual([]);
});

it("no code reads a finding's message", () => {
  // What a library throws is no finding.
  const reading =
    /(?<!thrown)\.message\.(includes|startsWith|endsWith|match|replace|split)\(|\.(test|exec)\((\w+\.)?message\)/;
  expect(files.filter((file) => reading.test(sourceOf(file)))).toEqual([]);
});
