import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { DICTIONARY, type Example, generate, generateArguments } from '../example.js';
import { race } from '../race.js';
import { atMost, row, type Table } from '../table.js';

const ROUNDS = 9;
const TARGET = 'satusehat';
/** The cell that is edited: the display of one measurement's code, which changes the template. */
const CELL = /(?<=^kf2_lila,.*,284473002,)[^,]+/m;

/** From a save to the line that says that the template is written, beside a whole `generate` into an empty project. */
export async function measure({ folder }: Example): Promise<Table> {
  const [fresh, watched, dictionary] = [join(folder, 'whole'), join(folder, 'watched'), join(folder, 'watched.csv')];
  const text = readFileSync(DICTIONARY, 'utf8');
  writeFileSync(dictionary, text);
  const watcher = spawn(process.execPath, [...generateArguments(watched, TARGET, dictionary), '--watch'], {
    env: {},
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const lines = createInterface(watcher.stdout)[Symbol.asyncIterator]();
  const verdict = async (): Promise<void> => {
    for (let line = await lines.next(); !line.value?.startsWith('Wrote '); line = await lines.next())
      if (line.done || /^(No template|Nothing) was/.test(line.value)) throw new Error('The watcher wrote no template.');
  };
  const notes = createInterface(watcher.stderr)[Symbol.asyncIterator]();
  /** The page is written after the verdict, and must not slow the other contender. */
  const idle = async (): Promise<void> => {
    for (let note = await notes.next(); !note.done && !note.value.startsWith('Watching '); ) note = await notes.next();
  };
  let saves = 0;
  const save = async (): Promise<void> => {
    const edited = text.replace(CELL, `$& ${++saves}`);
    if (edited === text) throw new Error('The dictionary lacks the cell to edit.');
    writeFileSync(dictionary, edited);
    await verdict();
  };
  try {
    await verdict();
    await idle();
    const reset = (): void => rmSync(fresh, { recursive: true, force: true });
    const [whole, again] = await race(
      ROUNDS,
      [
        { name: '`generate`, as in the demo', amount: 1, run: () => generate(fresh, TARGET), reset },
        { name: '`generate --watch`, from a save to the verdict', amount: 1, run: save, inspect: idle },
      ],
      0,
    );
    return {
      header: ['Work', 'ms', 'Ratio', 'Target'],
      rows: [row(whole, 1), row(again, again.median / whole.median, (ratio) => atMost(ratio, 0.3))],
    };
  } finally {
    if (watcher.kill()) await once(watcher, 'close');
  }
}
