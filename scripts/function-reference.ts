import { catalogueOf, formatExample } from '../src/functions/catalogue.js';
import { BUILT_IN_FUNCTIONS } from '../src/functions/table.js';

const INTRODUCTION = `# Functions

The functions that a template's \`extraLogics\` can call. \`fhirloom functions\` lists the same, with a
[project's own](template.md#your-own-functions). \`npm run docs\` writes this page from their declarations.

Examples that depend on a record assume the template \`anc\`, the record key \`a1\` and the zone UTC. They leave out empty
outputs at the end.
`;

export function functionReference(): string {
  const sections = catalogueOf(BUILT_IN_FUNCTIONS).map(({ name, signature, description, example }) =>
    [`## ${name}`, '', description, '', '```', signature, ...(example ? [formatExample(example)] : []), '```', ''].join(
      '\n',
    ),
  );
  return [INTRODUCTION, ...sections].join('\n');
}
