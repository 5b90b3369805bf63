import { Box, type Key as InkKey, type Instance, render, Text, type TextProps, useInput } from 'ink';
import type { ReactNode } from 'react';
import { printable } from '../outcome.js';
import type { Key, Line, Screen, Size, Tone } from './screen.js';

const STYLES: Record<Tone, TextProps> = {
  title: { bold: true },
  selected: { bold: true, color: 'cyan' },
  quiet: { dimColor: true },
  good: { color: 'green' },
  warning: { color: 'yellow' },
  error: { color: 'red' },
};

const NAMED_KEYS: [keyof InkKey, Key][] = [
  ['upArrow', 'up'],
  ['downArrow', 'down'],
  ['leftArrow', 'left'],
  ['rightArrow', 'right'],
  ['pageUp', 'pageUp'],
  ['pageDown', 'pageDown'],
  ['home', 'home'],
  ['end', 'end'],
  ['return', 'enter'],
  ['escape', 'escape'],
  ['tab', 'tab'],
  ['backspace', 'erase'],
  // Most terminals send DEL for Backspace.
  ['delete', 'erase'],
];

const CONTROL_KEYS: Record<string, Key> = { '\r': 'enter', '\n': 'enter', '\t': 'tab', '\b': 'erase', '\x7f': 'erase' };
const CTRL_C = '\x03';

/** Fast typing and pasting arrive as one text. */
function keysOf(input: string, key: InkKey): Key[] {
  const named = NAMED_KEYS.find(([name]) => key[name]);
  if (named) return [named[1]];
  if (key.ctrl || key.meta) return key.ctrl && input === 'c' ? [{ typed: CTRL_C }] : [];
  return [...input].map((typed) => CONTROL_KEYS[typed] ?? { typed });
}

function Frame({ lines, isPlain, onKey }: { lines: Line[]; isPlain: boolean; onKey: (key: Key) => void }): ReactNode {
  useInput((input, key) => keysOf(input, key).forEach(onKey));
  return (
    <Box flexDirection="column">
      {lines.map(({ text, tone }, row) => (
        <Text key={row} wrap="truncate-end" {...(tone && !isPlain && STYLES[tone])}>
          {printable(text) || ' '}
        </Text>
      ))}
    </Box>
  );
}

/** Shows screens, one at a time. Ink is mounted by the first, and `release` gives the terminal back. */
export class Terminal {
  readonly #interrupt = new AbortController();
  /** Aborted by Ctrl-C. */
  readonly signal: AbortSignal = this.#interrupt.signal;
  #ink: Instance | undefined;
  #draw: (size: Size) => Line[] = () => [];
  #onKey: ((key: Key) => void) | undefined;

  constructor(private readonly io: Pick<NodeJS.Process, 'stdin' | 'stdout' | 'env'> = process) {}

  readonly interrupt = (): void => this.#interrupt.abort();

  /** Shows lines that take no keys. */
  show(draw: (size: Size) => Line[]): void {
    this.#draw = draw;
    this.#onKey = undefined;
    this.#paint();
  }

  /** Shows a screen until it is done or Ctrl-C is pressed, and returns its state at that point. */
  run<State>(screen: Screen<State>): Promise<State> {
    let state = screen.start;
    if (this.signal.aborted) return Promise.resolve(state);
    return new Promise((resolve) => {
      const end = (): void => {
        this.#onKey = undefined;
        this.#draw = () => [];
        this.signal.removeEventListener('abort', end);
        resolve(state);
      };
      this.signal.addEventListener('abort', end);
      this.show((size) => screen.draw(state, size));
      this.#onKey = (key) => {
        state = screen.press(state, key);
        if (screen.isDone(state)) end();
        else this.#paint();
      };
    });
  }

  /** Erases what was shown. */
  async release(): Promise<void> {
    const ink = this.#ink;
    if (!ink) return;
    this.show(() => []);
    this.#ink = undefined;
    this.io.stdout.off('resize', this.#paint);
    const exited = ink.waitUntilExit();
    ink.clear();
    ink.unmount();
    await exited;
  }

  readonly #press = (key: Key): void => {
    if (typeof key === 'string' || !/\p{Cc}/u.test(key.typed)) this.#onKey?.(key);
    else if (key.typed === CTRL_C) this.interrupt();
  };

  readonly #paint = (): void => {
    const { stdin, stdout, env } = this.io;
    // Ink clears the scrollback for a frame that fills the screen, so one row stays free.
    const size = { columns: stdout.columns || 80, rows: (stdout.rows || 24) - 1 };
    const frame = <Frame lines={this.#draw(size).slice(0, size.rows)} isPlain={!!env.NO_COLOR} onKey={this.#press} />;
    if (this.#ink) {
      this.#ink.rerender(frame);
      return;
    }
    // A throttled frame would wait behind a stage that keeps the thread busy.
    this.#ink = render(frame, { stdin, stdout, exitOnCtrlC: false, patchConsole: false, maxFps: 1000 });
    stdout.on('resize', this.#paint);
  };
}
