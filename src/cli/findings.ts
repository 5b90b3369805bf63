import { groupBy } from '../collections.js';
import type { Finding, Severity } from '../finding.js';
import { count, quote } from '../wording.js';

/** How many findings of one code are shown before the rest are counted. */
export const MOST_ALIKE: Record<Severity, number> = { error: 20, warning: 3, info: 20 };

const SEVERITIES: Severity[] = ['info', 'warning', 'error'];
const LONGEST_FIELD = 70;

export function shorten(text: string, most = LONGEST_FIELD): string {
  const flat = text.replace(/\s+/g, ' ');
  return flat.length > most ? `${flat.slice(0, most - 1)}…` : flat;
}

function placeOf({ file, sheet, row, record, item, field, resource, path }: Finding): string {
  const position = [
    sheet === undefined ? [] : `sheet ${quote(sheet)}`,
    record === undefined ? [] : `record ${record}`,
    row === undefined ? [] : `row ${row}`,
    item === undefined ? [] : `item ${item}`,
  ].flat();
  const inInput = [file, position.join(', '), field && `(${shorten(field)})`];
  const text = [inInput, [resource, path]].map((parts) => parts.filter(Boolean).join(' '));
  return text.filter(Boolean).join(', ');
}

/** The place, the cause and the way out. */
export function formatFinding(finding: Finding): string[] {
  const { severity, message, fix, derived, code } = finding;
  const place = placeOf(finding);
  const label = `${severity}  `;
  const cause = derived === undefined ? message : `With ${derived}: ${message}`;
  const first = `${label}${place && `${place}: `}${cause} [${code}]`;
  return fix === undefined ? [first] : [first, ' '.repeat(label.length) + fix];
}

export function formatLeftOut({ severity, code }: Finding, amount: number): string {
  return `${severity}  … and ${amount} more [${code}]. --verbose shows them.`;
}

/** The line that ends a list. It takes the code of the worst finding, so that it can be run as it stands. */
export function formatWayToHelp(findings: readonly Finding[]): string[] {
  const worst = SEVERITIES.flatMap((wanted) => findings.findLast(({ severity }) => severity === wanted) ?? []).at(-1);
  return worst ? [`To read about a code: fhirloom explain ${worst.code}`] : [];
}

/** Errors come last, where the eye lands. */
export function formatFindings(findings: readonly Finding[], verbose = false): string[] {
  const lines = SEVERITIES.flatMap((severity) => {
    const groups = groupBy(
      findings.filter((finding) => finding.severity === severity),
      ({ code }) => code,
    );
    return [...groups.values()].flatMap((alike) => {
      const most = verbose || alike.length === MOST_ALIKE[severity] + 1 ? alike.length : MOST_ALIKE[severity];
      const shown = alike.slice(0, most).flatMap(formatFinding);
      return alike.length > most ? [...shown, formatLeftOut(alike[0], alike.length - most)] : shown;
    });
  });
  return [...lines, ...formatWayToHelp(findings)];
}

export function tally(findings: readonly Finding[]): string {
  const total = (wanted: Severity): string =>
    count(findings.filter(({ severity }) => severity === wanted).length, wanted);
  return `${total('error')}, ${total('warning')}`;
}
