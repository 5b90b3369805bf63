import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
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

const proseOf = (page) => textAt(page).replace(/^```.*?^```$/gms, '');

/** The anchors that GitHub gives a page's headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

function leadsSomewhere(folder, link) {
  const [file, anchor] = link.split('#');
  const target = join(folder, file);
  return existsSync(target) && (anchor === undefined || anchorsOf(target).includes(anchor));
}

it('every link of a page leads to a file, and to a heading in it', () => {
  const links = pages.flatMap((page) =>
    [...proseOf(page).matchAll(/\]\((?!https?:)([^)]+)/g)].map(([, link]) => ({
      page,
      link: link.startsWith('#') ? basename(page) + link : link,
    })),
  );
  expect(links.length).toBeGreaterThan(100);
  expect(links.filter(({ page, link }) => !leadsSomewhere(dirname(page), link))).toEqual([]);
  expect(leadsSomewhere(ROOT, 'docs/tutorial.md#no-such-heading')).toBe(false);
});

it('every page that the code or a prompt names is there', () => {
  const files = ['src', 'prompts', 'scripts'].flatMap((folder) => filesIn(folder, /\.(tsx?|md)$/));
  const links = files.flatMap((file) => textAt(file).match(/\bdocs\/[\w-]+\.md(#[\w-]+)?/g) ?? []);
  expect(links).not.toEqual([]);
  expect(links.filter((link) => !leadsSomewhere(ROOT, link))).toEqual([]);
});

it('the index lists every page', () => {
  const index = textAt(ROOT, 'docs/README.md');
  const names = filesIn('docs', /\.md$/).map((page) => basename(page));
  expect(names.filter((name) => name !== 'README.md' && !index.includes(`](${name})`))).toEqual([]);
});
