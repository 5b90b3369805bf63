import { valuesAt } from '../../../fhir/paths.js';
import { error, type Finding, warning } from '../../../finding.js';

/** The server refuses this. */
export const broken = (path: string, message: string, fix?: string): Finding =>
  error({ code: 'target-rule', message, fix }, { path });

/** A rule forbids this, and the server has taken it all the same. */
export const tolerated = (path: string, message: string, fix?: string): Finding =>
  warning({ code: 'target-tolerates', message: `${message} It has taken this all the same.`, fix }, { path });

/** The element is missing, and the server can do without it. */
export const unusual = (path: string, what = path): Finding =>
  warning(
    {
      code: 'target-habit',
      message: `SatuSehat expects ${what}, though it may do without.`,
    },
    { path },
  );

export const unless = (holds: boolean, fault: () => Finding): Finding[] => (holds ? [] : [fault()]);

export const textsAt = (json: unknown, path: string): string[] => valuesAt(json, path).map(String);
export const has = (json: unknown, path: string): boolean => valuesAt(json, path).length > 0;
