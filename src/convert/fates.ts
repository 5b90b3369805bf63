import type { Finding } from '../finding.js';
import { SCHEMES } from '../targets/national/countries.js';
import { flowsOf, onceForEach } from '../template/trace.js';

/** Warnings about a field whose value is sent, or which has none. */
const SENT_ANYWAY = new Set([
  'implausible-value',
  'decimal-mark-differs',
  'thousands-inferred',
  'unit-missing',
  'unit-of-other-kind',
  'date-may-be-shifted',
  'dates-out-of-order',
  'date-in-future',
  'details-differ',
  'foreign-system',
  'identifier-spelled-twice',
  'patient-doubled',
  ...SCHEMES.map(({ malformed }) => malformed.code),
]);

/** Warnings with which the answer is sent as text, where its element can hold text. */
const KEPT_AS_TEXT = new Set(['answer-outside-options', 'not-a-code']);

/** Warnings that are about no one value. */
const OF_NO_VALUE = new Set([
  'unidentified-patient',
  'case-differs',
  'column-missing',
  'edited-record',
  'void-record',
  'unmapped-field',
]);

/** Whether a finding of a conversion may be the reason why a value is not at its path. */
export const explainsAbsence = ({ code, withheld }: Finding): boolean => withheld ?? !SENT_ANYWAY.has(code);

/** Tells the findings which say that their field's value is in no element of the Bundle. */
export const withholdingIn = onceForEach((program): ((finding: Finding) => boolean) => {
  const holdsText = new Set(
    program.resources
      .flatMap(flowsOf)
      .flatMap(({ field, assignment: { path } }) =>
        /(?<!dataAbsentReason\.)(text|display|valueString)$/.test(path) ? field : [],
      ),
  );
  return (finding) => {
    const { severity, field, code } = finding;
    if (severity !== 'warning' || field === undefined || OF_NO_VALUE.has(code)) return false;
    return explainsAbsence(finding) && !(KEPT_AS_TEXT.has(code) && holdsText.has(field));
  };
});
