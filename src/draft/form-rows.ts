import { groupBy } from '../collections.js';
import { mentions, wordsOf } from '../input/names.js';
import { phraseOf, says } from '../input/phrases.js';
import { WORDS } from '../locales/words.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { SCHEMES } from '../targets/national/countries.js';
import { detailNamed } from './details.js';
import { type DraftCells, type DraftRow, isOpenRow, need, suggest, withBareNames } from './draft.js';

/** A row that knows where in its form it stands. */
export interface FormRow extends DraftRow {
  /** The groups, the instrument or the sheet around it, the outermost first. They are not written. */
  sections?: readonly string[];
  /** Its dictionary says that its code is only related to it. */
  hasDoubtfulCode?: boolean;
}

export const bareName = (field: string): string => field.slice(field.lastIndexOf('/') + 1);

/** The bare name, except in a header such as M/F, where the first letter is no group. */
export function ownName({ field, sections = [] }: FormRow): string {
  const steps = field.includes('/') ? field.split('/') : [...sections, field];
  const pair = steps.slice(-2);
  return pair.every((step) => step.length <= 2) ? pair.join('/') : bareName(field);
}

/** As `suggest`, for a row that may be open or faulty. A proposal for one cell makes neither fit to be accepted. */
export function propose(row: DraftRow, cells: DraftCells, why: string): DraftRow {
  const changed = { ...row, cells: { ...row.cells, ...cells } };
  if (row.cells?.review === 'needed') return need(changed, why);
  if (!isOpenRow(changed)) return suggest(row, cells, why);
  return { ...changed, cells: { ...changed.cells, why: [row.cells?.why, why].filter(Boolean).join(' ') } };
}

const { visits, namedVisits } = DRAFTING_WORDS;

/** Whether a name is that of one visit among several: `visit_2`, `kf1`, `baseline`. `alone` allows no other word. */
export function isVisitName(name: string, extent: 'alone' | 'anywhere' = 'anywhere'): boolean {
  const words = wordsOf(name).map(phraseOf);
  const isNumber = (word = ''): boolean =>
    /^\d{1,2}$/.test(word) || Object.values(WORDS.people.ordinals).flat().includes(word);
  const isNamed = says(words.join(' '), namedVisits, extent === 'alone' ? 'whole' : 'anywhere');
  const isPlain = words.every(
    (word) => isNumber(word) || [...visits, ...WORDS.fields.group, ...DRAFTING_WORDS.filler].includes(word),
  );
  // Kobo makes up names such as group_k1ab23, so a single letter counts only at the start, or on its own.
  const numbers = (word: string, at: number): boolean =>
    visits.includes(word) &&
    (isPlain
      ? words.some(isNumber)
      : extent === 'anywhere' && (word.length > 2 || at === 0) && [words[at + 1], words[at - 1]].some(isNumber));
  return isNamed || words.some(numbers);
}

/** `group` is the visit. A section is one when its name says so, or when it has a visit's date, and so has another. */
export function withVisits(rows: readonly FormRow[]): FormRow[] {
  const isDate = ({ field, description }: FormRow): boolean =>
    [bareName(field), description ?? ''].some((text) => detailNamed(text)?.detail === 'visitDate');
  const dated = groupBy(rows.filter(isDate), ({ sections = [] }) => sections[0]);
  return rows.map((row) => {
    const { sections = [] } = row;
    const isDated = dated.size > 1 && dated.has(sections[0]);
    return { ...row, group: sections.find((name) => isVisitName(name)) ?? (isDated ? sections[0] : undefined) };
  });
}

/** For rows whose field is a whole path: each gets its shortest name, and its visit. */
export function withSections(rows: readonly DraftRow[]): FormRow[] {
  return withVisits(
    withBareNames(rows.map((row): FormRow => ({ ...row, sections: row.field.split('/').slice(0, -1) }))),
  );
}

const LONGEST_LABEL = 4;
const NO_AMOUNTS = ['identifier', 'phone', 'postalCode'];

/** A phone number and an identifier are digits, and no amount: as a number, each would lose its leading zero. */
export function withTextForNumbers<Row extends DraftRow>(row: Row): Row {
  if (row.type !== 'numeric' && row.type !== 'integer') return row;
  const words = [...WORDS.fields.phone, ...WORDS.fields.rowId, ...SCHEMES.flatMap((scheme) => scheme.words)];
  const isNoAmount = (text: string): boolean =>
    NO_AMOUNTS.includes(detailNamed(text)?.detail ?? '') ||
    (mentions(text, words) && !says(phraseOf(text), DRAFTING_WORDS.counting, 'anywhere'));
  const { description = '' } = row;
  const texts = [bareName(row.field), ...(wordsOf(description).length <= LONGEST_LABEL ? [description] : [])];
  return texts.some(isNoAmount) ? { ...row, type: 'text' } : row;
}
