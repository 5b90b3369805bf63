import { type Converter, compileConverter } from '../convert/converter.js';
import { InputError } from '../finding.js';
import { cellsByField, valuesByField } from '../input/cells.js';
import { notationOf } from '../input/notation-detector.js';
import { recordLinker } from '../input/record.js';
import type { Sample } from '../input/records.js';
import { fieldsKnown } from '../template/fields.js';
import type { Environment, Program } from '../template/program.js';

/** A converter that knows what these records show about their notation, or why the template cannot run. */
export function converterFor(
  program: Program,
  environment: Environment,
  samples: readonly Sample[],
): Converter | InputError {
  const link = recordLinker(fieldsKnown(program));
  const values = valuesByField(cellsByField(samples.map(({ record }) => ({ record: link(record) }))));
  const columns = new Map([...values].map(([field, column]) => [field, notationOf(column)]));
  try {
    return compileConverter(program, { ...environment, columns });
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown;
    throw thrown;
  }
}
