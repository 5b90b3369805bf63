import { existsSync } from 'node:fs';
import { mkdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import { messageOf, rejectInput } from '../finding.js';
import { formatJson, parseJson } from '../input/json.js';
import { readText } from '../input/text.js';
import type { Value } from '../input/value.js';
import { REPORTS_FOLDER } from './layout.js';

const REASONS: Record<string, string> = {
  EACCES: 'there is no permission',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EISDIR: 'a folder has its name',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'a part of its path is a file',
};

export async function readJson(file: string): Promise<Value> {
  return parseJson(await readText(file), { file });
}

export async function readJsonIfThere(file: string): Promise<Value> {
  return existsSync(file) ? readJson(file) : undefined;
}

/** Runs a step that writes `file`, once its folder exists. A failure of the file system becomes a finding. */
export async function writing<T>(file: string, step: () => Promise<T>): Promise<T> {
  try {
    await mkdir(dirname(file), { recursive: true });
    return await step();
  } catch (thrown) {
    const { code, syscall = '' } = thrown as NodeJS.ErrnoException;
    if (code === undefined || syscall === '') throw thrown;
    const message = `The file cannot be written: ${REASONS[code] ?? messageOf(thrown)}.`;
    return rejectInput({ code: 'unwritable-file', message }, { file });
  }
}

/** A reader sees the old file or the new one, never a part. */
export async function writeText(file: string, text: string | Buffer): Promise<void> {
  await writing(file, () => writeFileAtomic(file, text));
}

export async function writeJson(file: string, json: unknown): Promise<void> {
  await writeText(file, formatJson(json));
}

export async function keepReportsOutOfGit(folder: string): Promise<void> {
  const ignore = join(folder, REPORTS_FOLDER, '.gitignore');
  if (!existsSync(ignore)) await writeText(ignore, '# Reports hold patient data.\n*\n');
}
