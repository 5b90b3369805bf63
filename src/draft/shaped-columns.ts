/** Columns whose name is too short to trust, and whose samples have a shape that settles it. */
import { IGNORE } from '../dictionary/dictionary.js';
import { BLOOD_PRESSURE_PANEL } from '../fhir/terminology/measures.js';
import { ICD_10, LOINC, labelOfSystem } from '../fhir/terminology/systems.js';
import { readBloodPressure } from '../functions/readings.js';
import { wordsOf } from '../input/names.js';
import { phraseOf, says } from '../input/phrases.js';
import { textOf } from '../input/value.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { type DraftCells, type DraftRow, suggest } from './draft.js';
import { type FormRow, ownName } from './form-rows.js';

interface SampledColumn {
  /** Its label, or else its name, as a phrase. */
  name: string;
  samples: readonly string[];
  row: FormRow;
}

type ShapeRule = (column: SampledColumn) => { cells: DraftCells; why: string } | undefined;

const { shaped, icd, filler, codeParts } = DRAFTING_WORDS;

const mostFit = (samples: readonly string[], fits: (sample: string) => boolean): boolean =>
  samples.filter(fits).length > samples.length / 2;

const rowNumber: ShapeRule = ({ name, samples }) =>
  says(name, shaped.rowNumber) && samples.length > 2 && samples.every((sample, at) => Number(sample) === at + 1)
    ? { cells: { resource: IGNORE }, why: 'Its samples only count the rows.' }
    : undefined;

const bloodPressure: ShapeRule = ({ name, samples }) => {
  const isPressure = (sample: string): boolean => (readBloodPressure(sample).value?.systolic ?? 0) >= 60;
  if (!says(name.replace(/ mm ?hg$/, ''), shaped.bloodPressure) || !mostFit(samples, isPressure)) return undefined;
  const { code, display } = BLOOD_PRESSURE_PANEL;
  return {
    cells: {
      resource: 'Observation',
      path: 'value[x]',
      code_system: labelOfSystem(LOINC),
      code,
      display,
      type: 'text',
    },
    why: 'Its name may mean blood pressure, and its samples are written as 120/80.',
  };
};

const ICD_10_CODES = /^[A-Z]\d\d(\.?\d\d?)?( ?; ?[A-Z]\d\d(\.?\d\d?)?)*$/i;

/** Any other word rules it out: the ICD code of a cause of death, or of a relative's illness, is no diagnosis of today. */
const diagnosis: ShapeRule = ({ name, samples, row: { type = 'text', options = [] } }) => {
  const words = name.split(' ');
  const has = (list: readonly string[]): boolean => words.some((word) => says(word, list));
  const known = [icd, shaped.diagnosis, shaped.rank, codeParts.code, filler];
  if (!words.every((word) => /^([1-5]|10)$/.test(word) || known.some((list) => says(word, list)))) return undefined;
  const isNamed = has(icd) && words.includes('10') && options.length === 0 && type === 'text';
  const isShown = (has(icd) || has(shaped.diagnosis)) && mostFit(samples, (sample) => ICD_10_CODES.test(sample));
  if (samples.length > 0 ? !isShown : !isNamed) return undefined;
  const cells: DraftCells = {
    ...{ resource: 'Condition', path: 'code', code_system: labelOfSystem(ICD_10), options: '' },
    type: samples.some((sample) => sample.includes(';')) ? 'multi-select' : 'coded',
  };
  return { cells, why: `Its ${isShown ? 'name and its samples say' : 'name says'} that it holds codes of ICD-10.` };
};

const RULES: readonly ShapeRule[] = [rowNumber, bloodPressure, diagnosis];

/** Nothing when no rule knows the column. */
export function withShapedColumn(row: FormRow): DraftRow | undefined {
  const { description, values = [], sections = [], cells } = row;
  if (cells?.code || sections.some((section) => says(phraseOf(section), DRAFTING_WORDS.others, 'anywhere')))
    return undefined;
  const column = {
    name: phraseOf(wordsOf(description || ownName(row)).join(' ')),
    samples: values.map(textOf),
    row,
  };
  const [found] = RULES.flatMap((rule) => rule(column) ?? []);
  return found && suggest(row, found.cells, found.why);
}
