import { join } from 'node:path';
import { lock } from 'proper-lockfile';
import { withSource } from './config.js';
import { writeJson, writing } from './files.js';
import { CONFIG_FILE, filesOf, toStoredPackage, toStoredPath } from './layout.js';
import { readConfig } from './project.js';
import type { Source } from './source.js';

/** Long enough to outlast the lock of a process that died. */
const RETRIES = { retries: 300, minTimeout: 20, maxTimeout: 50 };

/** Enters a source in fhirloom.json. The file is read anew under a lock, since CI may generate several at once. */
export async function register(folder: string, { request, conventions }: Source): Promise<void> {
  const file = join(folder, CONFIG_FILE);
  const stored = (path: string | undefined): string | undefined => path && toStoredPath(folder, path);
  const release = await writing(file, () => lock(file, { realpath: false, retries: RETRIES }));
  try {
    const config = withSource(await readConfig(folder), request.name, {
      dictionary: stored(request.dictionary),
      samples: stored(request.samples),
      template: stored(filesOf(folder, request.name).template),
      reference: stored(request.reference),
      defaults: stored(request.defaults),
      fieldMap: stored(request.fieldMap),
      ig: request.ig?.map((given) => toStoredPackage(folder, given)),
      target: conventions.standards.target.name,
      timezone: request.timezone,
      locale: request.locale,
    });
    await writeJson(file, config);
  } finally {
    await release();
  }
}
