import { dirname } from 'node:path';
import { type Config, type RegisteredSource, sourceNamed } from '../project/config.js';
import { CONFIG_FILE, DEFAULTS_FILE, filesOf, REPORTS_FOLDER } from '../project/layout.js';
import { openProject, type Project, readConfig } from '../project/project.js';
import { dictionaryInside, inside, isInside, rejectOutside } from './paths.js';

export const DICTIONARIES_FOLDER = 'dictionaries';

const { template, baseline, decisions } = filesOf('.', 'any');

/** What is read or written without being named. */
const OWN_PLACES = [
  CONFIG_FILE,
  DEFAULTS_FILE,
  REPORTS_FOLDER,
  '.fhirloom',
  ...[template, baseline, decisions].map(dirname),
];

const pathsOf = ({ dictionary, samples, template, reference, defaults, fieldMap, ig }: RegisteredSource): string[] =>
  [dictionary, samples, template, reference, defaults, fieldMap, ig].flatMap((paths) => paths ?? []);

const settingsPaths = ({ functions, terminology }: Config): string[] => [
  ...(functions === undefined ? [] : [functions]),
  ...(terminology?.files ?? []).map((file) => (typeof file === 'string' ? file : file.path)),
];

/**
 * The project, once nothing that it reads by itself leads out of it. A source with files outside is left out, so that
 * it does not stop the work on the others; it is refused only when it is among `names`.
 */
export async function openConfined(...names: string[]): Promise<Project> {
  for (const place of OWN_PLACES) inside(place);
  // Before the project is opened, which runs the module of its functions.
  const config = await readConfig('.');
  for (const path of settingsPaths(config)) {
    if (!isInside(path)) rejectOutside('A path under "functions" or "terminology"', { file: CONFIG_FILE });
    inside(path);
  }
  const sources = Object.entries(config.sources ?? {}).filter(([, source]) => pathsOf(source).every(isInside));
  const confined = { ...config, sources: Object.fromEntries(sources) };
  if (names.some((name) => sourceNamed(config, name) && !sourceNamed(confined, name)))
    rejectOutside('A path of this source', { file: CONFIG_FILE });
  for (const [, { dictionary, reference = [], ig = [] }] of sources) {
    for (const path of ig) inside(path);
    for (const path of [dictionary ?? [], reference].flat()) await dictionaryInside(path, config);
  }
  return { ...(await openProject('.')), config: confined };
}

export async function referencesInside({ config }: Project, given: readonly string[]): Promise<string[]> {
  const paths: string[] = [];
  for (const reference of given) paths.push(await dictionaryInside(reference, config));
  return paths;
}
