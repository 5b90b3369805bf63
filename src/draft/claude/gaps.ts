import { IGNORE, SKIP } from '../../dictionary/dictionary.js';
import { parseOptions } from '../../dictionary/options.js';
import { extensionsIn, resourcesOf } from '../../dictionary/resource-cell.js';
import { saysNothing } from '../../dictionary/vocabulary.js';
import { isResourceType } from '../../fhir/definitions.js';
import { takesCode } from '../../fhir/resource-types.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import type { Option } from '../../functions/options.js';
import { resolveSpelt } from '../../plan/infer/destination.js';
import { type DraftRow, draftCells, isOpenRow } from '../draft.js';

/** What rules and learning may leave open: a row's resource and path, its code, and what its answers mean. */
export type RowGap = 'place' | 'code' | 'answers';

/** The elements whose row says what the resource is about. A note or a date takes its code from another row. */
const MAIN_PATH = /^($|component|value|code|vaccineCode|medication)/i;

/** Those of its cell. None when that names a file or cannot be read, since it could not be written back. */
export function optionsOf(row: DraftRow): Option[] {
  const { options: cell = '', code_system = '' } = draftCells(row);
  const { options, files, findings } = parseOptions(cell, canonicalSystem(code_system));
  return files.length > 0 || findings.length > 0 ? [] : options;
}

const namesElement = (resources: readonly string[], path: string): boolean =>
  path !== '' &&
  resources.some((type) => isResourceType(type) && !resolveSpelt(type, extensionsIn(path).path, []).problem);

export function gapsOf(row: DraftRow): RowGap[] {
  const { resource = '', path: written = '', code = '', type, review, value } = draftCells(row);
  const { resources, path } = resourcesOf(resource, written);
  // A row that is made of other fields cannot be tried by itself.
  if (row.field === '' || value || resources.some((name) => name === IGNORE || name === SKIP)) return [];
  const options = optionsOf(row);
  const isUnplaced = isOpenRow(row) || review === 'needed';
  // What it needs is something else, and a proposal would make it look fit to be accepted.
  if (isUnplaced && namesElement(resources, path)) return [];
  const isCoded = isUnplaced || (resources.every((it) => isResourceType(it) && takesCode(it)) && MAIN_PATH.test(path));
  // Where the answers are the diagnoses or the vaccines, they have the codes and the row has none.
  const isNamedByAnswers = options.length > 0 && path !== '' && !/^(value|component)/i.test(path) && !isUnplaced;
  const isUnexplained = ({ code, display }: Option): boolean =>
    code === undefined && ((isCoded && type !== 'boolean') || display === undefined);
  const gaps: Record<RowGap, boolean> = {
    place: isUnplaced,
    code: isCoded && saysNothing(code) && !(isNamedByAnswers && type !== 'boolean'),
    answers: options.some(isUnexplained),
  };
  return (Object.keys(gaps) as RowGap[]).filter((gap) => gaps[gap]);
}
