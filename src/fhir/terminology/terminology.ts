import { groupBy, lazy, remember } from '../../collections.js';
import type { Finding, Problem } from '../../finding.js';
import { didYouMean } from '../../input/names.js';
import type { Coding } from '../structure.js';
import { builtInTables } from './built-in.js';
import { codeSystemTable, systemListedBy } from './code-system.js';
import { type CodeTable, type Concept, describeConcept, HeldCodes, listedCode } from './code-table.js';
import { type CodeFault, formFault, systemProblem, wrongCode } from './codes.js';
import { displayProblem, foreignDisplayProblem } from './displays.js';
import { labelOfSystem, SNOMED_CT, UCUM } from './systems.js';

export type CodeStatus = 'verified' | 'wrong' | 'unverified';

/** A wrong code has a problem that is an error. A verified one may have a problem that is a warning. */
export interface Judgement {
  status: CodeStatus;
  problem?: Problem;
  severity?: 'error' | 'warning';
}

/** A code without its display, which may be a patient's own words. */
export type BareCode = Pick<Coding, 'system' | 'code'>;

/** Someone to ask about the codes that are not held. */
export interface CodeAuthority {
  ask(codes: readonly BareCode[]): Promise<Finding[]>;
  /** The concept, `absent` when its system lacks it, and nothing when that is not known. */
  answerFor(code: BareCode): Concept | 'absent' | undefined;
}

export interface TerminologySources {
  /** Of the user's release files. */
  tables?: readonly CodeTable[];
  /** CodeSystem resources, as JSON. */
  codeSystems?: Iterable<object>;
  server?: CodeAuthority;
}

export const codeKey = ({ system, code }: BareCode): string => JSON.stringify([system, code]);

const wrong = (problem: Problem): Judgement => ({ status: 'wrong', problem, severity: 'error' });

const isExpression = ({ system, code }: Coding): boolean => system === SNOMED_CT && /\D/.test(code);

export class Terminology {
  readonly #tables: readonly CodeTable[];
  readonly #codeSystems: ReadonlyMap<string | undefined, object[]>;
  readonly #server: CodeAuthority | undefined;
  readonly #held = new Map<string, HeldCodes>();
  readonly #judged = new Map<string, Judgement>();
  readonly #foreign = new Map<string, Problem | undefined>();

  constructor({ tables = [], codeSystems = [], server }: TerminologySources = {}) {
    this.#tables = tables;
    this.#codeSystems = groupBy(codeSystems, systemListedBy);
    this.#server = server;
  }

  judge(coding: Coding): Judgement {
    const key = JSON.stringify([coding.system, coding.code, coding.display]);
    return remember(this.#judged, key, () => this.#judge(coding));
  }

  /** A display that has nothing in common with the names of its code. A dictionary may give one, and HL7's validator refuses it. */
  foreignDisplay(coding: Coding): Problem | undefined {
    if (!coding.display) return undefined;
    return remember(this.#foreign, JSON.stringify([coding.system, coding.code, coding.display]), () => {
      const concept = this.#heldIn(coding.system).find(listedCode(coding));
      return concept && foreignDisplayProblem(coding, concept);
    });
  }

  /** Asks the terminology server, if there is one, about the codes that are not held, so that `judge` need not wait. */
  async prefetch(codings: Iterable<Coding>): Promise<Finding[]> {
    if (!this.#server) return [];
    const open = distinctCodes(codings)
      .filter((coding) => coding.system !== UCUM && !systemProblem(coding.system) && !formFault(coding))
      .map((coding) => ({ system: coding.system, code: listedCode(coding) }))
      .filter((coding) => !isExpression(coding) && !this.#heldIn(coding.system).find(coding.code));
    if (open.length === 0) return [];
    const findings = await this.#server.ask(open);
    this.#judged.clear();
    return findings;
  }

  #judge(coding: Coding): Judgement {
    const { system } = coding;
    const problem = systemProblem(system);
    if (problem) return wrong(problem);
    const [held, code] = [this.#heldIn(system), listedCode(coding)];
    const answer = held.find(code) ?? this.#server?.answerFor({ system, code });
    if (typeof answer === 'object') return verified(coding, answer, held);
    const fault = formFault(coding) ?? absence(coding, held, answer === 'absent');
    if (fault) return wrong(wrongCode(coding, fault, held));
    return { status: system === UCUM ? 'verified' : 'unverified' };
  }

  #heldIn(system: string): HeldCodes {
    return remember(this.#held, system, () => {
      const released = this.#tables.filter((table) => table.system === system);
      const packaged = (this.#codeSystems.get(system) ?? []).flatMap((resource) => codeSystemTable(resource) ?? []);
      return new HeldCodes([...released, ...packaged, ...builtInTables(system)]);
    });
  }
}

function verified(coding: Coding, concept: Concept, held: HeldCodes): Judgement {
  const retired = {
    code: 'retired-code',
    message: `${labelOfSystem(coding.system)} code ${describeConcept(concept)} is no longer in use.`,
    fix: 'Look up the code that replaces it.',
  };
  const problem = displayProblem(coding, concept, held) ?? (concept.isRetired ? retired : undefined);
  return problem ? { status: 'verified', problem, severity: 'warning' } : { status: 'verified' };
}

/** Who says that a well-formed code which is not held does not exist. */
function absence(coding: Coding, held: HeldCodes, isAbsentOnServer: boolean): CodeFault {
  if (isExpression(coding)) return undefined;
  const table = held.authorityOn(coding.code);
  if (!table && !isAbsentOnServer) return undefined;
  const cause = table ? `does not exist in ${table.source}` : 'does not exist on the terminology server';
  // A word is known by its likeness. Any short code or number is one character from another.
  const similar = /\p{L}{4}/u.test(coding.code) ? didYouMean(coding.code, table?.codes ?? []) : undefined;
  return { cause, fix: similar ?? 'Look it up.' };
}

function distinctCodes(codings: Iterable<Coding>): Coding[] {
  const distinct = new Map<string, Coding>();
  for (const coding of codings) distinct.set(codeKey(coding), coding);
  return [...distinct.values()];
}

/** What fhirloom knows without a project. */
export const builtInTerminology = lazy(() => new Terminology());

/** How many distinct codes have each status. A code counts once, whatever its displays. */
export function countByStatus(terminology: Terminology, codings: Iterable<Coding>): Record<CodeStatus, number> {
  const counts = { verified: 0, wrong: 0, unverified: 0 };
  for (const coding of distinctCodes(codings)) counts[terminology.judge(coding).status]++;
  return counts;
}
