import type { Dictionary } from '../dictionary/dictionary.js';
import { readDictionary } from '../dictionary/parse.js';
import type { Finding } from '../finding.js';
import { InputError } from '../finding.js';
import { readSamples, type Sample } from '../input/records.js';
import type { RegisteredSource } from './config.js';
import { fromStoredPath } from './layout.js';
import type { Project } from './project.js';

interface DictionaryFiles {
  dictionary: string;
  fieldMap?: string;
  acceptSuggestions?: boolean;
}

export async function readSourceDictionary({ config }: Project, files: DictionaryFiles): Promise<Dictionary> {
  const upTo = files.acceptSuggestions ? 'suggested' : 'accepted';
  return readDictionary(files.dictionary, { ...config, fieldMap: files.fieldMap, upTo });
}

/** A source's dictionary and samples. `findings` are the samples'; the dictionary holds its own. */
export async function readInputs(
  project: Project,
  files: DictionaryFiles & { samples: string },
): Promise<{ dictionary: Dictionary; samples: Sample[]; findings: Finding[] }> {
  const dictionary = await readSourceDictionary(project, files);
  // The planner asks which of several keys a field means.
  const options = { encoding: project.config.encoding, keepsAmbiguousKeys: true };
  return { dictionary, ...(await readSamples(files.samples, dictionary.fields, options)) };
}

/** Nothing when the source has no dictionary, or it cannot be read. */
export async function readRegisteredDictionary(
  project: Project,
  { dictionary, fieldMap }: RegisteredSource,
): Promise<Dictionary | undefined> {
  if (dictionary === undefined) return undefined;
  const files = {
    dictionary: fromStoredPath(project.folder, dictionary),
    fieldMap: fieldMap && fromStoredPath(project.folder, fieldMap),
  };
  return readSourceDictionary(project, files).catch((thrown: unknown) => {
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  });
}
