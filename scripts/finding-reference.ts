import { CODES_BY_AREA } from '../src/report/finding-codes/table.js';

const INTRODUCTION = `# Finding codes

<!-- Written by npm run docs, from src/report/finding-codes/. -->

Each error, warning and note ends with a code in brackets, which is the key \`code\` under \`--json\`. The message says what
happened in your case. This page says what the code means in general, and so does the command:

\`\`\`
fhirloom explain unit-assumed
\`\`\`

A column such as \`unit\` or \`missing\` is a column of your dictionary.`;

const anchorOf = (title: string): string =>
  title
    .toLowerCase()
    .replace(/[^a-z ]/g, '')
    .replaceAll(' ', '-');

/** docs/findings.md. Each code is a heading, so that `findings.md#unit-assumed` leads to it. */
export function findingReference(): string {
  const areas = Object.entries(CODES_BY_AREA);
  const contents = areas.map(([title]) => `- [${title}](#${anchorOf(title)})`).join('\n');
  const sections = areas.flatMap(([title, table]) => [
    `## ${title}`,
    ...Object.entries(table)
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([code, { cause, fix }]) => [`### \`${code}\``, cause, `**Fix:** ${fix}`]),
  ]);
  return `${[INTRODUCTION, contents, ...sections].join('\n\n')}\n`;
}
