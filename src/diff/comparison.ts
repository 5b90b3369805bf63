import type { Environment, Program, ProgramResource } from '../template/program.js';
import { readersByField } from '../template/trace.js';
import { matchResources } from './match.js';
import { Meaning } from './meaning.js';
import type { Pairing } from './pairing.js';
import { Subjects } from './subjects.js';
import { ValueComparer } from './values.js';

/** Two versions of a template, with their resources paired. */
export interface Comparison {
  before: Program;
  after: Program;
  environment: Environment;
  resources: Pairing<ProgramResource>;
  subjects: Subjects;
  meaning: Meaning;
  values: ValueComparer;
  /** The fields from which anything comes. */
  mapped: { before: ReadonlySet<string>; after: ReadonlySet<string> };
}

export function compare(before: Program, after: Program, environment: Environment): Comparison {
  const subjects = new Subjects(before, after);
  const resources = matchResources(before.resources, after.resources, subjects);
  const added = new Set(resources.added);
  const meaning = new Meaning((resource) =>
    added.has(resource) ? `+${resource.index}` : String((resources.older.get(resource) ?? resource).index),
  );
  const mapped = { before: new Set(readersByField(before).keys()), after: new Set(readersByField(after).keys()) };
  return { before, after, environment, resources, subjects, meaning, values: new ValueComparer(meaning), mapped };
}
