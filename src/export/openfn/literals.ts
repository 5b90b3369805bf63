/**
 * Besides what would end the literal: all but printable ASCII, and the marks that mean something in a page, a comment
 * or a template around the job. OpenFn's CLI gives its API key to any job that has "collections." in it.
 */
const UNSAFE = /[^ -~]|['<`$]|(?<=\*)\/|(?<=collections)\./g;

/** A JavaScript string literal on one line. Its quotes are single, so that JSON inside it stays readable. */
export function stringLiteral(text: string): string {
  const escaped = text
    .replaceAll('\\', '\\\\')
    .replace(UNSAFE, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return `'${escaped}'`;
}
