/** A key by its name, or a typed character. */
export type Key =
  | 'up'
  | 'down'
  | 'left'
  | 'right'
  | 'pageUp'
  | 'pageDown'
  | 'home'
  | 'end'
  | 'enter'
  | 'escape'
  | 'tab'
  | 'erase'
  | { typed: string };

export type Tone = 'title' | 'selected' | 'quiet' | 'good' | 'warning' | 'error';

/** One row of the terminal. What does not fit is cut off. A tone only stresses what the text says too. */
export interface Line {
  text: string;
  tone?: Tone;
}

export interface Size {
  columns: number;
  rows: number;
}

/** A screen is three pure functions of its state, so it is tested without a terminal. */
export interface Screen<State> {
  start: State;
  press(state: State, key: Key): State;
  isDone(state: State): boolean;
  draw(state: State, size: Size): Line[];
}

export const BLANK: Line = { text: '' };

/** How far Page Up and Page Down go. */
const PAGE = 10;

/** Where a key moves the cursor in a list. */
export function moved(cursor: number, key: Key, length: number): number {
  const steps = { up: -1, down: 1, pageUp: -PAGE, pageDown: PAGE, home: -length, end: length };
  const step = typeof key === 'string' && key in steps ? steps[key as keyof typeof steps] : 0;
  return Math.max(0, Math.min(length - 1, cursor + step));
}

/** What a key makes of a line of input. */
export function edited(text: string, key: Key): string {
  if (key === 'erase') return [...text].slice(0, -1).join('');
  return typeof key === 'string' ? text : text + key.typed;
}

/** The items that fit around the cursor, each with its position. */
export function windowOf<T>(items: readonly T[], cursor: number, height: number): [position: number, item: T][] {
  const room = Math.max(1, height);
  const first = Math.max(0, Math.min(cursor - Math.floor(room / 2), items.length - room));
  return items.slice(first, first + room).map((item, offset) => [first + offset, item]);
}

export function listed(text: string, isSelected: boolean, tone?: Tone): Line {
  return { text: `${isSelected ? '❯' : ' '} ${text}`, tone: isSelected ? 'selected' : tone };
}

/** Text broken at spaces into at most `most` lines. Later lines stand under the first one's text, after `label`. */
export function wrapped(text: string, columns: number, { label = '', most = 2, tone }: Wrapping = {}): Line[] {
  const width = Math.max(10, columns - label.length);
  const pieces = text.replace(/\s+/g, ' ').match(new RegExp(`\\S.{0,${width - 1}}(?= |$)|\\S{${width}}`, 'gu')) ?? [''];
  return pieces.slice(0, most).map((piece, position) => {
    const shown = position === most - 1 && pieces.length > most ? `${piece.slice(0, width - 1)}…` : piece;
    return { text: (position === 0 ? label : ' '.repeat(label.length)) + shown, tone };
  });
}

interface Wrapping {
  label?: string;
  most?: number;
  tone?: Tone;
}

/** Two texts at the two ends of a line. */
export function spread(left: string, right: string, columns: number): string {
  return `${left.padEnd(columns - right.length - 1)} ${right}`;
}
