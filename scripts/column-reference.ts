import { COLUMNS, columnDefinition } from '../src/dictionary/columns.js';

/** The page on the dictionary, with its table of columns written from their declarations. */
export function withColumnTable(page: string): string {
  const rows = COLUMNS.map(
    (column) => `| \`${column}\` | ${columnDefinition(column).about.replaceAll('|', '\\|')} |\n`,
  );
  return page.replace(/^\| Column .*\n(\|.*\n)+/m, () => `| Column | Meaning |\n| --- | --- |\n${rows.join('')}`);
}
