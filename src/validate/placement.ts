import { groupBy } from '../collections.js';
import type { DictionaryRow } from '../dictionary/columns.js';
import { jsonTypeOf } from '../fhir/check/primitives.js';
import { BLOOD_PRESSURE_PANELS } from '../fhir/terminology/measures.js';
import { error, type Finding, warning } from '../finding.js';
import { readBloodPressure } from '../functions/readings.js';
import { textOf, type Value } from '../input/value.js';
import type { Program, ProgramResource } from '../template/program.js';
import { flowsOf, onceForEach, readersByField } from '../template/trace.js';
import { quote } from '../wording.js';

const CODE_PATH = /^(component\.\d+\.)?(code|vaccineCode)\.coding\.\d+\.code$/;

const codesOf = onceForEach(({ assignments }: ProgramResource): readonly string[] =>
  assignments.flatMap(({ path, operand }) =>
    operand.kind === 'constant' && CODE_PATH.test(path) ? textOf(operand.value) : [],
  ),
);

/** Layer 6 against the dictionary: a field's value stands under that field's code, and not under another's. */
export function checkPlacement(program: Program, rows: readonly DictionaryRow[]): Finding[] {
  const readers = readersByField(program);
  return rows.flatMap(({ field, code, resources, row }) => {
    const holders = (readers.get(field) ?? []).filter(
      (reader) => resources.includes(reader.type) && codesOf(reader).length > 0,
    );
    const [holder] = holders;
    const codes = holders.flatMap(codesOf);
    if (!holder || code === undefined || codes.includes(code) || BLOOD_PRESSURE_PANELS.includes(code)) return [];
    const owner = rows.find((other) => other.field !== field && other.code !== undefined && codes.includes(other.code));
    const message = `Row ${row} of the dictionary gives it the code ${code}, and it is sent under ${codes.join(', ')}`;
    const place = { field, resource: holder.name };
    // A code of its own may be a deliberate edit; another field's is a mix-up.
    return owner
      ? error({ code: 'wrong-place', message: `${message}, the code of ${owner.field}.` }, place)
      : warning({ code: 'code-differs', message: `${message}.` }, place);
  });
}

/** Layer 6 over all samples: a field that never holds a number goes only where a number must stand. */
export function checkHandlers({ resources }: Program, columns: ReadonlyMap<string, Value[]>): Finding[] {
  return resources.flatMap((resource) =>
    [...groupBy(flowsOf(resource), ({ field }) => field)].flatMap(([field, flows]) => {
      const values = columns.get(field) ?? [];
      const wantsNumber = flows.every(
        ({ assignment, via }) =>
          jsonTypeOf(assignment.steps.at(-1)?.type.code ?? '') === 'number' &&
          via.every(({ type }) => /^handle.*ValueOr|^parseQuantity/.test(type)),
      );
      const isPressure = values.every((value) => readBloodPressure(value).value);
      if (!wantsNumber || values.length === 0 || !(isPressure || values.every((value) => !/\d/.test(textOf(value)))))
        return [];
      const message = `It is read as a number, but every sample is like ${quote(textOf(values[0]))}, so nothing of it is sent.`;
      const fix = isPressure
        ? 'Split it with parseSystolicBP and parseDiastolicBP.'
        : 'Send it as valueString, through handleValueOrDataAbsentReason.';
      const place = { field, resource: resource.name, path: flows[0].assignment.path };
      return error({ code: isPressure ? 'unsplit-blood-pressure' : 'handler-mismatch', message, fix }, place);
    }),
  );
}
