import type { Finding, Severity } from '../../finding.js';
import { CORE } from '../profiles/canonical.js';

const SEVERITIES: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'information' };

/** R4's IssueType for each finding code. Any other is `invalid`, or `processing` when it is no error. */
const ISSUE_TYPES: [type: string, codes: RegExp][] = [
  ['not-supported', /-unchecked$/],
  ['not-found', /^(missing-dependency|unknown-profile|dangling-reference)$/],
  ['required', /^missing-(element|slice)$/],
  ['invariant', /^invariant$/],
  ['extension', /extension/],
  ['code-invalid', /^(code-|wrong-(code|system|display)$|retired-code$)/],
  ['value', /^(invalid-value|fixed-value|pattern-mismatch|out-of-range|wrong-length)$/],
  ['structure', /^(invalid-json|unknown-|empty-element|wrong-(cardinality|type)|two-choices|too-many)|slice/],
];

export function operationOutcome(findings: readonly Finding[]): object {
  const none = { severity: 'information', code: 'informational', details: { text: 'No issues were found.' } };
  return { resourceType: 'OperationOutcome', issue: findings.length > 0 ? findings.map(issueOf) : [none] };
}

function issueOf({ severity, code, message, fix, file, row, path }: Finding): object {
  const source = file && (row === undefined ? file : `${file}:${row}`);
  return {
    extension: source ? [{ url: `${CORE}operationoutcome-issue-source`, valueString: source }] : undefined,
    severity: SEVERITIES[severity],
    code: ISSUE_TYPES.find(([, codes]) => codes.test(code))?.[0] ?? (severity === 'error' ? 'invalid' : 'processing'),
    details: { coding: [{ system: 'urn:fhirloom:finding', code }], text: message },
    diagnostics: fix,
    expression: path === undefined ? undefined : [path],
  };
}
