import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import writeFileAtomic from 'write-file-atomic';
import type { Project } from '../project.js';

const digest = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 16);

export type CacheOwner = Pick<Project, 'folder' | 'isReadOnly'>;

export interface CacheSlot {
  read(): Promise<Buffer | undefined>;
  write(content: Buffer | string): Promise<void>;
}

/**
 * The place in a project's cache for what is known of `subject` while it is in `state`. Writing replaces what was kept
 * for its other states. The cache only saves time, so a project where it cannot be read or written works without.
 */
export function cacheSlot(project: CacheOwner, subject: string, state: string): CacheSlot {
  const folder = join(project.folder, '.fhirloom', 'terminology');
  const prefix = `${digest(subject)}-`;
  const name = `${prefix}${digest(state)}.cache`;
  const write = async (content: Buffer | string): Promise<void> => {
    await mkdir(folder, { recursive: true });
    // It holds licensed names, and codes that came from records.
    await writeFile(join(folder, '.gitignore'), '*\n');
    await writeFileAtomic(join(folder, name), content);
    const stale = (await readdir(folder)).filter((it) => it.startsWith(prefix) && it.endsWith('.cache') && it !== name);
    for (const file of stale) await rm(join(folder, file), { force: true });
  };
  return {
    read: () => readFile(join(folder, name)).catch(() => undefined),
    write: (content) => (project.isReadOnly ? Promise.resolve() : write(content).catch(() => {})),
  };
}
