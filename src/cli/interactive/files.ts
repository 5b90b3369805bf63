import { readdirSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, sep } from 'node:path';
import { BLANK, edited, type Key, type Line, listed, moved, type Screen, windowOf } from './screen.js';

const DATA_FILE = /\.(csv|tsv|txt|xlsx|json|ndjson|jsonl)$/i;

export interface Choosing {
  typed: string;
  /** Among the suggestions. */
  cursor: number;
  complaint?: string;
  chosen?: string;
}

/** Asks for a file, which is typed or picked from those that the text so far matches. */
export function fileScreen(title: string, prompt: string, start = ''): Screen<Choosing> {
  return {
    start: { typed: start, cursor: 0 },
    press,
    isDone: ({ chosen }) => chosen !== undefined,
    draw: ({ typed, cursor, complaint }, { rows }): Line[] => [
      { text: title, tone: 'quiet' },
      BLANK,
      { text: prompt, tone: 'title' },
      { text: `> ${typed}▏` },
      ...windowOf(suggestionsFor(typed), cursor, Math.min(10, rows - 7)).map(([at, path]) =>
        listed(path, at === cursor),
      ),
      { text: complaint ?? '', tone: 'error' },
      { text: 'type a path  ↑↓ choose  tab complete  enter accept  ctrl-c stop', tone: 'quiet' },
    ],
  };
}

function press({ typed, cursor }: Choosing, key: Key): Choosing {
  if (key !== 'enter' && key !== 'tab') {
    const next = edited(typed, key);
    return { typed: next, cursor: next === typed ? moved(cursor, key, suggestionsFor(typed).length) : 0 };
  }
  const path = suggestionsFor(typed)[cursor];
  if (path === undefined) return { typed, cursor, complaint: 'There is no such file.' };
  return { typed: path, cursor: 0, ...(key === 'enter' && kindOf(path) === 'file' && { chosen: path }) };
}

/** The file that the text names, then the data files and the folders that start with it. */
function suggestionsFor(typed: string): string[] {
  // A terminal puts quotes around a file that is dropped on it.
  const path = typed.replace(/^(['"])(.*)\1\s*$/, '$2').replace(/^~(?=[/\\])/, homedir);
  const folder = path.slice(0, Math.max(path.lastIndexOf('/'), path.lastIndexOf(sep)) + 1);
  const stem = path.slice(folder.length).toLowerCase();
  const names = namesIn(folder || '.').filter((name) => name.toLowerCase().startsWith(stem) && !name.startsWith('.'));
  const files = names.filter((name) => DATA_FILE.test(name)).map((name) => folder + name);
  const folders = names.filter((name) => kindOf(join(folder, name)) === 'folder').map((name) => folder + name + sep);
  return [...new Set([...(kindOf(path) === 'file' ? [path] : []), ...files, ...folders])];
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}
