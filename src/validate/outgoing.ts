import type { Entry } from '../convert/converter.js';
import { type Finding, isError } from '../finding.js';
import { checkEntries, entryChecker } from './bundle.js';
import type { Evidence } from './validate.js';

/** The errors for which a Bundle must not be sent. Each names its resource in the template, and the path. */
export function outgoingChecker(_: Evidence): (entries: readonly Entry[]) => Finding[] {
  return (entries) => {
    const checked = entries.map(entryChecker());
    const byUrl = new Map(checked.map((entry) => [entry.fullUrl, entry]));
    return checkEntries(checked, (fullUrl) => byUrl.get(fullUrl)).filter(isError);
  };
}
