import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { withColumnTable } from '../scripts/column-reference.js';
import { functionReference } from '../scripts/function-reference.js';
import { ROOT, textAt } from './support/files.js';

const filesIn = (folder, ending) =>
  readdirSync(join(ROOT, folder), { recursive: true })
    .filter((file) => ending.test(file))
    .map((file) => join(ROOT, folder, file));
const pages = [
  ...['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md'].map((name) => join(ROOT, name)),
  ...filesIn('docs', /\.md$/),
];

it('the page on functions is what npm run docs writes', () => {
  expect(textAt(ROOT, 'docs/functions.md')).toBe(functionReference());
});

it('the table of columns is what npm run docs writes', () => {
  const unpadded = (text) => text.replace(/ +/g, ' ').replace(/-{3,}/g, '---');
  const page = textAt(ROOT, 'docs/dictionary.md');
  expect(unpadded(withColumnTable(page))).toBe(unpadded(page));
  expect(withColumnTable('| Column | Meaning |\n| - | - |\n')).toContain('| `instance` | Rows with');
});

it('every link between pages leads somewhere', () => {
  const links = pages.flatMap((page) =>
    [...textAt(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => join(dirname(page), target)),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((link) => !existsSync(link))).toEqual([]);
});
