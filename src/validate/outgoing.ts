import type { Entry } from '../convert/converter.js';
import { type Finding, isError } from '../finding.js';
import { builtInStandards } from '../targets/standards.js';
import { DEFAULT_TARGET } from '../targets/targets.js';
import { checkEntries, entryCheck } from './bundle.js';
import type { ValidationInput } from './validate.js';

/** The errors for which a Bundle must not be sent. Each names its resource in the template, and the path. */
export function outgoingChecker({ standards }: ValidationInput): (entries: readonly Entry[]) => Finding[] {
  const check = entryCheck(standards ?? builtInStandards(DEFAULT_TARGET));
  return (entries) => {
    const checked = entries.map(check);
    const byUrl = new Map(checked.map((entry) => [entry.fullUrl, entry]));
    return checkEntries(checked, (fullUrl) => byUrl.get(fullUrl)).filter(isError);
  };
}

/** The errors that an entry has by itself. */
export function entryVerifier({ standards }: ValidationInput): (entry: Entry) => Finding[] {
  const check = entryCheck(standards ?? builtInStandards(DEFAULT_TARGET));
  return (entry) => check(entry).findings.filter(isError);
}
