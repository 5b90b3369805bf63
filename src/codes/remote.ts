import { remember, unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { formFault } from '../fhir/terminology/codes.js';
import { expandSystem } from '../fhir/terminology/expand.js';
import { type Endpoint, nameOfServer, ServerFailure } from '../fhir/terminology/request.js';
import { namesOfDisplay } from '../fhir/terminology/semantic-tags.js';
import { CVX, canonicalSystem, ICD_10, LOINC, labelOfSystem, SNOMED_CT } from '../fhir/terminology/systems.js';
import { validateCode } from '../fhir/terminology/validate-code.js';
import { type Finding, info, warning } from '../finding.js';
import type { TerminologySettings } from '../project/settings/terminology.js';
import { endpointOf } from '../project/terminology/server.js';
import type { HeldConcept } from './candidates.js';

/** With their synonyms, more would not fit in an answer. */
const MOST_ASKED = 100;

/** The systems whose codes can be told from words. */
const FORMED_SYSTEMS = [LOINC, SNOMED_CT, ICD_10, CVX];

const hasFormOf = (system: string, code: string): boolean =>
  FORMED_SYSTEMS.includes(system) && !formFault({ system, code });

/** The search on a project's terminology server. It asks nothing twice, and nothing more after one failure. */
export class RemoteSearch {
  readonly #name: string;
  /** Those that are asked about when a query names none. */
  readonly #systems: readonly string[];
  readonly #endpoint: Endpoint;
  readonly #findings: Finding[];
  readonly #answers = new Map<string, Promise<Concept[]>>();
  readonly #lacking = new Set<string>();
  #hasFailed = false;

  /** What goes wrong is added to `findings`. */
  constructor(url: string, settings: TerminologySettings, findings: Finding[]) {
    this.#endpoint = endpointOf(url, settings);
    this.#findings = findings;
    this.#name = nameOfServer(this.#endpoint);
    this.#systems = unique([SNOMED_CT, LOINC, ...(settings.systems ?? []).flatMap((it) => canonicalSystem(it) ?? [])]);
  }

  /** `words` are asked for unless the query has the form of a code. */
  async search(query: string, words: string, system: string | undefined, count: number): Promise<HeldConcept[]> {
    const coded = (system ? [system] : FORMED_SYSTEMS).filter((it) => hasFormOf(it, query));
    const asked =
      coded.length > 0
        ? coded.map((it) => this.#byCode(it, query))
        : (system ? [system] : this.#systems).map((it) => this.#byWords(it, words, count));
    return (await Promise.all(asked)).flat();
  }

  #byWords(system: string, words: string, count: number): Promise<HeldConcept[]> {
    return this.#ask(system, [words, count], async () => {
      const found = await expandSystem(this.#endpoint, system, words, Math.min(count, MOST_ASKED));
      if (found) return found;
      this.#lacking.add(system);
      const message = `The terminology server ${this.#name} does not search ${labelOfSystem(system)}.`;
      this.#findings.push(info({ code: 'terminology-server-lacks-system', message }));
      return [];
    });
  }

  #byCode(system: string, code: string): Promise<HeldConcept[]> {
    return this.#ask(system, [code], async () => {
      const reply = await validateCode(this.#endpoint, { system, code });
      if (reply.verdict !== 'valid') return [];
      return [{ code, names: namesOfDisplay(system, reply.display ?? code), isRetired: reply.isRetired }];
    });
  }

  async #ask(system: string, about: unknown[], call: () => Promise<Concept[]>): Promise<HeldConcept[]> {
    const found = await remember(this.#answers, JSON.stringify([system, ...about]), async () =>
      this.#hasFailed || this.#lacking.has(system) ? [] : call().catch((thrown: unknown) => this.#fail(thrown)),
    );
    return found.map((concept) => ({ system, concept, source: this.#name }));
  }

  #fail(thrown: unknown): Concept[] {
    if (!(thrown instanceof ServerFailure)) throw thrown;
    const problem = {
      code: 'terminology-server-failed',
      message: `The terminology server ${this.#name} ${thrown.message}. Only the names on this machine are searched.`,
      fix: 'Check terminology.server in fhirloom.json, or run again later.',
    };
    if (!this.#hasFailed) this.#findings.push(warning(problem));
    this.#hasFailed = true;
    return [];
  }
}
