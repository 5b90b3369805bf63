import { mkdirSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { extract } from 'tar';

export interface Australia {
  /** The `--ig` options for the three packages. */
  packages: string[];
  /** The JSON files in their `example` folders. */
  examples: string[];
}

export function unpackAustralia(data: string, scratch: string): Australia {
  const names = readdirSync(join(data, 'au')).filter((name) => name.endsWith('.tgz'));
  const archives = names.sort().map((name) => join(data, 'au', name));
  const examples = archives.flatMap((file) => {
    const cwd = join(scratch, basename(file, '.tgz'));
    mkdirSync(cwd, { recursive: true });
    extract({ file, cwd, sync: true, strip: 2, filter: (path) => /^package\/example\/[^.].*\.json$/.test(path) });
    return readdirSync(cwd).map((name) => join(cwd, name));
  });
  return { packages: archives.flatMap((file) => ['--ig', file]), examples };
}
