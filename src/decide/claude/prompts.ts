import { readFileSync } from 'node:fs';
import type { Defaults } from '../../plan/defaults.js';
import type { QuestionKind } from '../../plan/question.js';

/** A file of the package, by its path from the top. */
export const shipped = (path: string): string =>
  readFileSync(new URL(`../../../${path}`, import.meta.url), 'utf8').replaceAll('\r\n', '\n');

export const readPrompt = (name: 'decide' | 'repair' | 'draft' | 'headers'): string =>
  shipped(`prompts/${name}.md`).trim();

/** The decisions of defaults.md that say what follows from an answer. */
const BEARING: Partial<Record<QuestionKind, (keyof Defaults)[]>> = {
  'resource-type': ['answer-no', 'blank-value'],
  'coded-or-text': ['coded-without-options'],
  subject: ['baby-link'],
  'visit-date': ['undated-visit'],
  programme: ['episode-anc'],
};

/** The shipped sections that bear on these kinds of Question, with the values that hold in the project. */
export function relevantDefaults(kinds: readonly QuestionKind[], defaults: Defaults): string {
  const keys = kinds.flatMap((kind) => BEARING[kind] ?? []);
  const values = new Map<string, string>(Object.entries(defaults));
  return shipped('defaults.md')
    .split(/^(?=## )/m)
    .filter((section) => keys.some((key) => section.includes(`\n${key}:`)))
    .join('')
    .replace(/^([a-z-]+): .*$/gm, (line, key) => (values.has(key) ? `${key}: ${values.get(key)}` : line))
    .trim();
}
