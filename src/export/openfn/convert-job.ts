import { stringify } from 'lossless-json';
import { definitionsFor, readData } from './definitions.js';
import { stringLiteral } from './literals.js';
import type { JobMapping } from './sandbox/engine.js';

/** JSON text in lines, one for each resource, so that a diff of two exports shows which have changed. */
function linesOf({ template: { resources, ...head }, ...rest }: JobMapping): string[] {
  const open = (object: object): string => `${stringify(object)?.slice(0, -1)},`;
  return [
    `${open(rest)}"template":${open(head)}"resources":[`,
    ...resources.map((resource, at) => `${at === 0 ? '' : ','}${stringify(resource)}`),
    ']}}',
  ];
}

/**
 * The job is one `fn(…)`, since OpenFn's compiler takes each top-level call for an operation. The engine stands in an
 * object, where the compiler looks for no names to import from the adaptor.
 */
export function convertJob(mapping: JobMapping): string {
  const engine = readData('openfn/engine.js');
  const lines = linesOf(mapping);
  const definitions = [...definitionsFor(engine, lines.join(''))];
  return `// Written by fhirloom export openfn. Change the template and export again, since edits here are not proven.
// Reads one record from state.data, and leaves state.bundle, state.bundleText and state.findings.
//
${readData('openfn/notices.txt').trimEnd().replace(/^/gm, '// ').replace(/ +$/gm, '')}
fn(state => {
  const job = {
    mapping: [
${lines.map((line) => `      ${stringLiteral(line)},`).join('\n')}
    ],
    definitions: {
${definitions.map(([path, text]) => `      ${stringLiteral(path)}: ${stringLiteral(text)},`).join('\n')}
    },
    engine: () => {
${engine}
    },
  };
  return job.engine().convert(state, job.mapping.join(''), job.definitions);
});
`;
}
