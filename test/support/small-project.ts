import { fhirloom } from './command.js';
import { folderWith } from './files.js';
import { dictionaryOf, ROWS, VISIT, VISIT_ROWS } from './forms.js';

export const FORM = [...VISIT_ROWS, ROWS.weight];
export const SAMPLE = { ...VISIT, bb: '52.50' };
export const GENERATE = ['generate', 'form.csv', 'samples.json', '--yes', '--no-llm'];

/** A folder with a small form and its sample. */
export const smallForm = (files = {}) =>
  folderWith({ 'form.csv': dictionaryOf(FORM), 'samples.json': SAMPLE, ...files });

/** The same, with its template generated. */
export function smallProject(files = {}) {
  const folder = smallForm(files);
  const { status, stdout, stderr } = fhirloom(folder, GENERATE);
  if (status !== 0) throw new Error(stdout + stderr);
  return folder;
}
