import { readdirSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, it } from 'vitest';
import { ROOT, textAt } from './support/files.js';

/** The rows of the table in docs/architecture.md, from the top. */
const layers = [...textAt(ROOT, 'docs/architecture.md').matchAll(/^\| (`\w+\/`.*?) +\|/gm)].map(([, cell]) =>
  cell.match(/\w+/g),
);
const layerOf = (file) => layers.findIndex((folders) => folders.includes(file.split(sep)[0]));
const files = readdirSync(join(ROOT, 'src'), { recursive: true }).filter(
  (file) => /\.tsx?$/.test(file) && file.includes(sep),
);

it('every folder has its place in the architecture', () => {
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
});

it('imports point down', () => {
  const upward = files.flatMap((file) =>
    [...textAt(ROOT, 'src', file).matchAll(/(?:from |import\()'(\.[^']+)'/g)]
      .map(([, path]) => join(dirname(file), path))
      .filter((imported) => imported.includes(sep) && !imported.startsWith('..') && layerOf(imported) < layerOf(file))
      .map((imported) => `${file} → ${imported}`),
  );
  expect(upward).toEqual([]);
});
