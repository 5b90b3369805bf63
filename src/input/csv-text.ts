/** A spreadsheet runs a cell that starts like this. Apostrophes count too, so that reading back is never in doubt. */
const FORMULA_START = /^'*[=+@\t\r＝＋－＠-]/;

/** A cell of CSV. One that a spreadsheet would run as a formula gets the apostrophe that keeps it text. */
export function csvCell(text: string): string {
  const inert = FORMULA_START.test(text) ? `'${text}` : text;
  // A spreadsheet may split on semicolons or tabs, whatever the file's own separator.
  return /[",;\t\r\n]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** Takes off the apostrophe that `csvCell` adds. */
export function withoutFormulaGuard(text: string): string {
  return text.startsWith("'") && FORMULA_START.test(text) ? text.slice(1) : text;
}
