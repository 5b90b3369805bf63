import { codeSystemAt } from '../fhir/definitions.js';
import { DATA_ABSENT_REASON } from '../fhir/terminology/systems.js';
import type { Finding } from '../finding.js';
import { error } from '../finding.js';
import type { MissingAnswer } from '../functions/absence.js';
import { didYouMean, slug } from '../input/names.js';
import { quote } from '../wording.js';
import { splitPairs } from './options.js';

const DEFAULT_REASON = 'unknown';

/** Reads `999; 77=asked-declined`. A reason goes by its code or by its name. */
export function parseMissing(cell: string): { missing: MissingAnswer[]; findings: Finding[] } {
  const reasons = Object.entries(codeSystemAt(DATA_ABSENT_REASON) ?? {});
  const findings: Finding[] = [];
  // A comma between digits may be a decimal mark.
  const pieces = /[;\n]/.test(cell) ? cell : cell.replace(/(?<!\\),(?= |\D)|(?<=[^\d\\]),|(?<=\d),(?=[1-9]\d)/g, ';');
  const missing = splitPairs(`${pieces};`).flatMap(({ answer, parts }): MissingAnswer | [] => {
    const wanted = parts.join('|') || DEFAULT_REASON;
    const [reason, display] = reasons.find((names) => names.some((name) => slug(name) === slug(wanted))) ?? [];
    if (reason !== undefined) return { answer, reason, display };
    const codes = reasons.map(([code]) => code);
    const message = `In "missing", ${quote(wanted)} is not a reason for an absent value.`;
    findings.push(
      error({ code: 'unknown-reason', message, fix: didYouMean(wanted, codes) ?? `Use one of ${codes.join(', ')}.` }),
    );
    return [];
  });
  return { missing, findings };
}
