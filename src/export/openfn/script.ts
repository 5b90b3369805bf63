import { readData } from './data.js';
import { link, runEngine } from './link.js';
import { stringLiteral } from './literals.js';
import type { JobFiles } from './sandbox/archive.js';

const LINE = /.{1,160}/g;

export interface JobScript {
  /** The lines of the comment at its head. */
  about: string[];
  /** The engine's exports that `job.engine()` gives. */
  exports: string[];
  /** What `job.archive` holds. */
  files: JobFiles;
  /** The top-level calls. */
  operations: string;
}

/**
 * A job that carries code and data. OpenFn compiles it for every run, and takes time for each character, so the data is
 * compressed. Both stand in a top-level object, which the compiler neither searches nor moves.
 */
export function scriptOf({ about, exports, files, operations }: JobScript): string {
  const head = [...about, '', ...readData('openfn/notices.txt').trimEnd().split('\n')];
  const lines = runEngine(['pack']).pack(files).match(LINE) ?? [];
  return `${head.map((line) => `// ${line}`.trimEnd()).join('\n')}
const job = {
archive: [
${lines.map(stringLiteral).join(',\n')}
].join(''),
engine: () => {
${link(exports)}
},
};

${operations}
`;
}
