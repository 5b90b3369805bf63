import type { CodeMatch } from '../../codes/search.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { describeRow } from './questions.js';
import {
  BLANK,
  edited,
  type Key,
  type Line,
  listed,
  moved,
  type Screen,
  type Size,
  spread,
  windowOf,
  wrapped,
} from './screen.js';

interface Searching {
  query: string;
  /** Those of the query as it stands. */
  matches?: readonly CodeMatch[];
  cursor: number;
  /** The screen ends for the search to be made, and is then shown again. */
  isAsked?: boolean;
}

export interface Accepting {
  at: number;
  /** By the row's number, with the code that was chosen in place of its own. */
  accepted: ReadonlyMap<number, CodeMatch | undefined>;
  search?: Searching;
}

export interface SuggestionSetting {
  title: string;
  rows: readonly DictionaryRow[];
  takesCode(row: DictionaryRow): boolean;
}

export function suggestionScreen(setting: SuggestionSetting, start: Accepting): Screen<Accepting> {
  return {
    start,
    press: (state, key) =>
      state.search ? pressInSearch(state, state.search, key, setting) : press(state, key, setting),
    isDone: ({ at, search }) => at >= setting.rows.length || search?.isAsked === true,
    draw: (state, size) => draw(state, size, setting),
  };
}

function accept({ at, accepted }: Accepting, { rows }: SuggestionSetting, code?: CodeMatch): Accepting {
  const { row } = rows[at] as DictionaryRow;
  return { at: at + 1, accepted: new Map(accepted).set(row, code ?? accepted.get(row)) };
}

function press(state: Accepting, key: Key, setting: SuggestionSetting): Accepting {
  const row = setting.rows[state.at] as DictionaryRow;
  const typed = typeof key === 'string' ? undefined : key.typed;
  if (key === 'enter') return accept(state, setting);
  if (key === 'left') return { ...state, at: Math.max(0, state.at - 1) };
  if (key === 'escape') return { ...state, at: setting.rows.length };
  if (typed === 's')
    return { at: state.at + 1, accepted: new Map([...state.accepted].filter(([at]) => at !== row.row)) };
  return typed === '/' && setting.takesCode(row) ? { ...state, search: { query: '', cursor: 0 } } : state;
}

function pressInSearch(state: Accepting, search: Searching, key: Key, setting: SuggestionSetting): Accepting {
  if (key === 'escape') return { ...state, search: undefined };
  if (key === 'enter') {
    const match = search.matches?.[search.cursor];
    if (match) return accept(state, setting, match);
    return { ...state, search: { ...search, isAsked: search.query.trim() !== '' } };
  }
  const query = edited(search.query, key);
  if (query !== search.query) return { ...state, search: { query, cursor: 0 } };
  return { ...state, search: { ...search, cursor: moved(search.cursor, key, search.matches?.length ?? 0) } };
}

const describeMatch = ({ system, code, display }: CodeMatch): string => `${labelOfSystem(system)} ${code} ${display}`;

function draw(
  { at, accepted, search }: Accepting,
  { columns, rows: height }: Size,
  setting: SuggestionSetting,
): Line[] {
  const row = setting.rows[at] as DictionaryRow;
  const chosen = accepted.get(row.row);
  const entry = (label: string, text: string | undefined, most = 2): Line[] =>
    text ? wrapped(text, columns, { label: label.padEnd(10), most: search ? 1 : most }) : [];
  const options = row.options.map(({ answer, code, display }) => [answer, code, display].filter(Boolean).join(' '));
  const head: Line[] = [
    { text: spread(setting.title, `Suggestion ${at + 1} of ${setting.rows.length}`, columns), tone: 'quiet' },
    BLANK,
    ...entry(`Row ${row.row}`, [row.field, row.description].filter(Boolean).join(' · ')),
    ...entry('Mapping', describeRow(row)),
    ...entry('Subject', row.subject),
    ...entry('Value', row.value?.text),
    ...entry('When', row.when?.text),
    ...entry('Options', options.join('; '), 3),
    ...entry('Why', row.why, 4),
    ...entry('Accepted', accepted.has(row.row) ? (chosen ? `with ${describeMatch(chosen)}` : 'yes') : undefined),
    BLANK,
  ];
  if (!search) {
    const find = setting.takesCode(row) ? '/ find a code  ' : '';
    return [...head, { text: `enter accept  s skip  ${find}← back  esc leave the rest`, tone: 'quiet' }];
  }
  const { query, matches, cursor } = search;
  return [
    ...head,
    { text: `Code: ${query}▏`, tone: 'title' },
    ...windowOf(matches ?? [], cursor, height - head.length - 3).map(([position, match]) =>
      listed(describeMatch(match), position === cursor),
    ),
    { text: matches?.length === 0 ? '  Nothing is found.' : '', tone: 'warning' },
    {
      text: `${matches?.length ? '↑↓ choose  enter accept with this code' : 'enter search'}  esc cancel`,
      tone: 'quiet',
    },
  ];
}
