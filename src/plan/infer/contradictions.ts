import { groupBy, unique } from '../../collections.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import type { ReadingSettings } from '../../fhir/read-primitive.js';
import { readPrimitive } from '../../fhir/read-primitive.js';
import { scaleOf } from '../../fhir/terminology/limits.js';
import type { Problem } from '../../finding.js';
import { COMPOUND_READERS } from '../../functions/compounds.js';
import { readByTable, readFinding } from '../../functions/meanings.js';
import { indexOptions, OptionIndex, outsideOptions } from '../../functions/options.js';
import { judgeAmount } from '../../functions/plausibility.js';
import { rangeProblem, readBloodPressure, readQuantity, withDays } from '../../functions/readings.js';
import { stanceOf } from '../../input/meanings.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { isCompound } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { unlistedAnswers } from './answers.js';

/** Warns where a field's samples do not fit its row: once for each kind of misfit, with how often it occurs. */
export function reportContradictions(field: InferredField, locale: ReadingSettings, planning: Planning): void {
  const { entry, part, borrowed } = field;
  // What a project's function makes of a value is not known here.
  if (borrowed?.input !== undefined || isConstantRow(field)) return;
  const problems = entry.values.flatMap((value) => problemWith(value, field, locale) ?? []);
  for (const alike of groupBy(problems, ({ code, withheld }) => `${code} ${withheld}`).values()) {
    const [first] = alike;
    const isSaid =
      part === 'diastolic' &&
      planning.findings.some((finding) => finding.code === first.code && finding.field === entry.field);
    const others = unique(alike.map(({ message }) => message)).length - 1;
    const share = ` (${alike.length} of ${entry.values.length} samples${others > 0 ? `, with ${others + 1} different values` : ''})`;
    if (!isSaid) planning.warn(entry, { ...first, message: first.message + (entry.values.length > 1 ? share : '') });
  }
}

function problemWith(value: Value, field: InferredField, locale: ReadingSettings): Problem | undefined {
  const { form, options, part, unit = '', range, type, steps, resourceType } = field;
  const isYesOrNo = form === 'presence' || steps.at(-1)?.type.code === 'boolean';
  if (options && isYesOrNo) return readByTable(value, indexOptions(options), locale.language).problem;
  if (field.stancesKept && type !== 'multi-select') {
    const finding = readFinding(value, options, field.stancesKept);
    if (!finding.value) return finding.problem;
  }
  if (options) {
    const index = new OptionIndex(options);
    const unlisted = unlistedAnswers({ values: [value], type }, index);
    // On a Condition, "none" needs no option: it gives no resource.
    const first = unlisted.find(
      (answer) => resourceType === 'Observation' || !['nothing', 'absent'].includes(stanceOf(answer)),
    );
    return first === undefined ? undefined : outsideOptions(first, index);
  }
  if (form === 'presence') return readPrimitive(value, 'boolean', locale).problem;
  if (form === 'primitive' && steps.at(-2)?.type.code !== 'Attachment')
    return readPrimitive(value, steps.at(-1)?.type.code ?? 'string', locale).problem;
  if (isCompound(form) && steps.at(-1)?.key !== 'referenceRange') return COMPOUND_READERS[form](value, locale).problem;
  if (form !== 'quantity') return undefined;
  const pressure = part && readBloodPressure(value);
  if (pressure?.problem) return pressure.problem;
  // Its unit differs by record, so the converter judges it.
  if (field.recordedUnit) return undefined;
  const reading = readQuantity(
    part ? pressure?.value?.[part] : field.isInWeeks ? withDays(value) : value,
    unit,
    locale.notation.decimalMark,
  );
  if (reading.problem || reading.value.comparator) return reading.problem;
  const scale = scaleOf(field.coding, unit);
  const measured = { amount: Number(textOf(reading.value.number)), written: textOf(value) };
  // What holds at one age only, the converter judges.
  const problem = scale ? judgeAmount(measured, scale) : range && rangeProblem(reading.value.number, unit, range);
  return scale?.dependsOnAge && !problem?.withheld ? undefined : problem;
}
