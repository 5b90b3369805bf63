import { stringify } from 'lossless-json';
import { checkerFiles, converterFiles } from './definitions.js';
import { stringLiteral } from './literals.js';
import type { JobMapping } from './sandbox/engine.js';
import { scriptOf } from './script.js';

/** The job holds only the functions that the template calls, and the checker and the joining of panels only if it uses them. */
export function convertJob(mapping: JobMapping, fields: readonly string[]): string {
  const functions = Object.keys(mapping.functions);
  const text = stringify(mapping) as string;
  const checked = mapping.template.resources.filter(({ checkEachRecord }) => checkEachRecord);
  const joins = mapping.template.resources.some(({ joinsRecords }) => joinsRecords);
  const read = converterFiles(text, functions);
  const files = checked.length > 0 ? checkerFiles(read, checked) : read;
  return scriptOf({
    about: [
      'Written by fhirloom export openfn. Change the template and export again, since edits here are not proven.',
      'Reads one record from state.data, and leaves state.bundle, state.bundleText and state.findings.',
      'The template is compressed in `archive`. It reads these fields:',
      ...fields.map((field) => `  ${stringLiteral(`[${field}]`)}`),
    ],
    exports: [
      'convert',
      ...(checked.length > 0 ? ['jobVerifier'] : []),
      ...(joins ? ['allowSeveralRecords'] : []),
      ...functions,
    ],
    files,
    operations: `fn(state => {
  const engine = job.engine();
  return engine.convert(state, job.archive, engine);
});`,
  });
}
