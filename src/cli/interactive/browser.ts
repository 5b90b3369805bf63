import { fold } from '../../input/names.js';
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
  type Tone,
  windowOf,
  wrapped,
} from './screen.js';

export interface BrowserItem {
  text: string;
  tone?: Tone;
  /** Shown below the list while the cursor is on the item. */
  details: string[];
}

export interface Tab {
  name: string;
  items: BrowserItem[];
}

export interface Browsing {
  /** 0 is the summary, and the lists follow. */
  tab: number;
  cursor: number;
  search: string;
  isTyping: boolean;
  isClosed: boolean;
}

const DETAIL_ROWS = 7;

/** The summary, and lists that can be searched. */
export function browserScreen(summary: readonly string[], tabs: readonly Tab[]): Screen<Browsing> {
  const matches = ({ tab, search }: Browsing): BrowserItem[] => {
    const words = fold(search).split(' ');
    return (tabs[tab - 1]?.items ?? []).filter(({ text, details }) => {
      const whole = fold([text, ...details].join(' '));
      return words.every((word) => whole.includes(word));
    });
  };
  const press = (state: Browsing, key: Key): Browsing => {
    const { tab, search, isTyping } = state;
    const turn = (step: number): Browsing => ({
      ...state,
      tab: (tab + step + tabs.length + 1) % (tabs.length + 1),
      cursor: 0,
    });
    if (key === 'tab' || key === 'right') return turn(1);
    if (key === 'left') return turn(-1);
    if (key === 'escape' && (isTyping || search)) return { ...state, search: '', isTyping: false, cursor: 0 };
    if (key === 'enter' && isTyping) return { ...state, isTyping: false };
    if (isTyping && edited(search, key) !== search) return { ...state, search: edited(search, key), cursor: 0 };
    const name = typeof key === 'string' ? key : key.typed;
    if (name === '/') return { ...state, tab: tab || 1, isTyping: true };
    if (name === 'q' || name === 'escape' || (name === 'enter' && tab === 0)) return { ...state, isClosed: true };
    return { ...state, cursor: moved(state.cursor, key, matches(state).length) };
  };
  const draw = (state: Browsing, { columns, rows }: Size): Line[] => {
    const names = ['Summary', ...tabs.map(({ name }, at) => `${name} ${matches({ ...state, tab: at + 1 }).length}`)];
    const heading = names.map((name, at) => (at === state.tab ? `[${name}]` : ` ${name} `)).join(' ');
    const room = { columns, rows: rows - 4 };
    const items = matches(state);
    const body = state.tab === 0 ? drawSummary(summary, columns) : drawList(items, state.cursor, room);
    const place = items.length > 0 ? `${state.cursor + 1} of ${items.length}` : '';
    return [
      { text: spread(heading, place, columns), tone: 'title' },
      BLANK,
      ...body.slice(0, room.rows),
      BLANK,
      { text: keysOf(state), tone: 'quiet' },
    ];
  };
  const start = { tab: 0, cursor: 0, search: '', isTyping: false, isClosed: false };
  return { start, press, draw, isDone: ({ isClosed }) => isClosed };
}

function drawSummary(summary: readonly string[], columns: number): Line[] {
  return summary.flatMap((line) => {
    const [label = ''] = /^ +\S.*? {2,}/.exec(line) ?? [];
    return wrapped(line.slice(label.length), columns, { label, most: 3 });
  });
}

function drawList(items: readonly BrowserItem[], cursor: number, { columns, rows }: Size): Line[] {
  const current = items[cursor];
  if (!current) return [{ text: '  None.', tone: 'quiet' }];
  const height = Math.min(DETAIL_ROWS, Math.floor(rows / 2));
  const details = current.details.flatMap((text) => wrapped(text, columns, { most: height }));
  // A long text takes rows from the list; a short one leaves the list's height alone, so that it does not jump.
  const taken = Math.min(Math.max(height, details.length), rows - 4);
  return [
    ...windowOf(items, cursor, rows - taken - 1).map(([at, { text, tone }]) => listed(text, at === cursor, tone)),
    { text: '─'.repeat(columns), tone: 'quiet' },
    ...details.slice(0, taken),
  ];
}

function keysOf({ search, isTyping }: Browsing): string {
  if (isTyping) return `Search: ${search}▏  enter keep  esc clear`;
  return `←→ tab  ↑↓ move  ${search ? `esc clear "${search}"` : '/ search'}  q quit`;
}
