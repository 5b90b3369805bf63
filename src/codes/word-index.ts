/**
 * Which concepts have a word, in one buffer that is searched as it lies: a query parses only the lines of its own
 * words, so a whole release opens as quickly as a small table. The first line is JSON, with the systems and the words.
 * Each further line lists the concepts of one word.
 */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { groupBy, remember, unique } from '../collections.js';
import { type CodeTable, conceptsOf } from '../fhir/terminology/code-table.js';
import { untaggedNames } from '../fhir/terminology/semantic-tags.js';
import { CLINICAL } from '../locales/words-clinical.js';
import { stemOf, termsOf } from './terms.js';

/** An index is of use only under the rules that made its words. */
export const INDEX_FORMAT = createHash('sha256')
  .update(JSON.stringify([1, CLINICAL.spellings, CLINICAL.endings, CLINICAL.fillers]))
  .digest('hex');

/** `size` is the number of terms in the concept's shortest name that has the word. */
export type Posting = [system: number, code: string, size: number];

const headerSchema = z.object({
  format: z.literal(INDEX_FORMAT),
  systems: z.array(z.string()),
  /** Three lists of one length, each joined by spaces: terms, how many concepts have each, and where its line ends. */
  terms: z.string(),
  counts: z.string(),
  ends: z.string(),
});

export interface WordIndex {
  systems: readonly string[];
  terms: readonly string[];
  /** How many concepts have a term with this stem. */
  count(stem: string): number;
  postings(stem: string): Posting[];
}

export function packIndex(tables: readonly CodeTable[]): Buffer {
  const systems = unique(tables.map(({ system }) => system));
  const byTerm = new Map<string, string[]>();
  for (const table of tables) {
    const system = systems.indexOf(table.system);
    for (const concept of conceptsOf(table)) {
      const names = untaggedNames(concept).map(termsOf);
      // The shortest name comes last, and so stands.
      names.sort((a, b) => b.length - a.length);
      const postings = names.flatMap((terms) => {
        const posting = JSON.stringify([system, concept.code, terms.length] satisfies Posting);
        return terms.map((term) => [term, posting] as const);
      });
      for (const [term, posting] of new Map(postings)) remember(byTerm, term, () => []).push(posting);
    }
  }
  const lines = [...byTerm.values()].map((postings) => Buffer.from(`\n[${postings.join()}]`));
  let end = 0;
  const header: z.infer<typeof headerSchema> = {
    format: INDEX_FORMAT,
    systems,
    terms: [...byTerm.keys()].join(' '),
    counts: [...byTerm.values()].map(({ length }) => length).join(' '),
    ends: lines.map(({ length }) => (end += length)).join(' '),
  };
  return Buffer.concat([Buffer.from(JSON.stringify(header)), ...lines, Buffer.from('\n')]);
}

function parseHeader(line: string): z.infer<typeof headerSchema> | undefined {
  try {
    return headerSchema.parse(JSON.parse(line));
  } catch {
    return undefined;
  }
}

/** Nothing when the bytes are of another format, or cut short. */
export function unpackIndex(packed: Buffer): WordIndex | undefined {
  const start = Math.max(0, packed.indexOf('\n'));
  const header = parseHeader(packed.toString('utf8', 0, start));
  if (!header) return undefined;
  const [terms = [], counts = [], ends = []] = [header.terms, header.counts, header.ends].map((list) =>
    list === '' ? [] : list.split(' '),
  );
  const endOf = (line: number): number => start + Number(ends[line] ?? 0);
  if (endOf(terms.length - 1) + 1 !== packed.length) return undefined;
  // A stem has the first letters of its terms.
  const byStart = groupBy(terms.entries(), ([, term]) => term.slice(0, 2));
  const lines = new Map<string, number[]>();
  const linesOf = (stem: string): number[] =>
    remember(lines, stem, () =>
      (byStart.get(stem.slice(0, 2)) ?? []).flatMap(([line, term]) =>
        term.startsWith(stem) && stemOf(term) === stem ? line : [],
      ),
    );
  const postingsOn = (line: number): Posting[] => JSON.parse(packed.toString('utf8', endOf(line - 1), endOf(line)));
  return {
    systems: header.systems,
    terms,
    count: (stem) => linesOf(stem).reduce((sum, line) => sum + Number(counts[line]), 0),
    postings: (stem) => linesOf(stem).flatMap(postingsOn),
  };
}
