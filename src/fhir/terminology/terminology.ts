import { lazy, remember } from '../../collections.js';
import type { Finding, Problem } from '../../finding.js';
import { codeSystemAt } from '../definitions.js';
import type { Coding } from '../structure.js';
import { codeProblem, systemProblem } from './codes.js';
import { measureOf } from './measures.js';
import { UCUM } from './systems.js';

export type CodeStatus = 'verified' | 'wrong' | 'unverified';

/** A wrong code has a problem that is an error. A verified one may have a problem that is a warning. */
export interface Judgement {
  status: CodeStatus;
  problem?: Problem;
  severity?: 'error' | 'warning';
}

export class Terminology {
  readonly #judged = new Map<string, Judgement>();

  judge(coding: Coding): Judgement {
    return remember(this.#judged, JSON.stringify([coding.system, coding.code, coding.display]), () => {
      const problem = systemProblem(coding.system) ?? codeProblem(coding);
      if (problem) return { status: 'wrong', problem, severity: 'error' };
      const isHeld = coding.system === UCUM || codeSystemAt(coding.system) || measureOf(coding);
      return { status: isHeld ? 'verified' : 'unverified' };
    });
  }

  /** Asks the terminology server, if there is one, so that `judge` need not wait. */
  async prefetch(_codings: Iterable<Coding>): Promise<Finding[]> {
    return [];
  }
}

/** What fhirloom knows without a project. */
export const builtInTerminology = lazy(() => new Terminology());

/** How many distinct codes have each status. A code counts once, whatever its displays. */
export function countByStatus(terminology: Terminology, codings: Iterable<Coding>): Record<CodeStatus, number> {
  const distinct = new Map(Array.from(codings, (coding) => [JSON.stringify([coding.system, coding.code]), coding]));
  const counts = { verified: 0, wrong: 0, unverified: 0 };
  for (const coding of distinct.values()) counts[terminology.judge(coding).status]++;
  return counts;
}
