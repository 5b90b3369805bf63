import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { rejectInput } from '../finding.js';
import { writing } from './files.js';

export function rejectOverwrite(file: string, inputs: readonly string[]): void {
  if (!existsSync(file) || !statSync(file).isFile()) return;
  const { dev, ino } = statSync(file, { bigint: true });
  if (
    inputs.map((input) => statSync(input, { bigint: true })).some((input) => input.dev === dev && input.ino === ino)
  ) {
    rejectInput({ code: 'output-is-input', message: 'This file is an input, so it cannot take the output.' }, { file });
  }
}

/** Streams text to a file, which is replaced only at the end and only if `isWorthKeeping` then says so. */
export async function streamToFile(
  file: string,
  write: (output: Writable) => Promise<void>,
  isWorthKeeping: () => boolean,
): Promise<void> {
  const fill = async (output: Writable): Promise<void> => {
    const outcomes = await Promise.allSettled([finished(output), write(output).finally(() => output.end())]);
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  };
  await writing(file, async () => {
    const present = existsSync(file) ? statSync(file) : undefined;
    // A pipe or a device cannot be replaced.
    if (present && !present.isFile()) return fill(createWriteStream(file));
    const target = present ? realpathSync(file) : file;
    const draft = `${target}.${randomUUID()}.tmp`;
    try {
      await fill(createWriteStream(draft, { mode: present?.mode }));
      if (!present || isWorthKeeping()) await rename(draft, target);
    } finally {
      await rm(draft, { force: true });
    }
  });
}
