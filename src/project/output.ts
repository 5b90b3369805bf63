import { randomUUID } from 'node:crypto';
import { createWriteStream, existsSync, realpathSync, statSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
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
  chunks: AsyncIterable<string | Buffer>,
  isWorthKeeping: () => boolean,
): Promise<void> {
  await writing(file, async () => {
    const present = existsSync(file) ? statSync(file) : undefined;
    // A pipe or a device cannot be replaced.
    if (present && !present.isFile()) return pipeline(chunks, createWriteStream(file));
    const target = present ? realpathSync(file) : file;
    const draft = `${target}.${randomUUID()}.tmp`;
    try {
      await pipeline(chunks, createWriteStream(draft, { mode: present?.mode }));
      if (!present || isWorthKeeping()) await rename(draft, target);
    } finally {
      await rm(draft, { force: true });
    }
  });
}
