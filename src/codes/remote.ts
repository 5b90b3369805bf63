import { remember, unique } from '../collections.js';
import type { Coding } from '../fhir/structure.js';
import { expandSystem } from '../fhir/terminology/expand.js';
import { type Endpoint, nameOfServer, ServerFailure } from '../fhir/terminology/request.js';
import { canonicalSystem, LOINC, labelOfSystem, SNOMED_CT } from '../fhir/terminology/systems.js';
import { validateCode } from '../fhir/terminology/validate-code.js';
import { type Finding, info, warning } from '../finding.js';
import type { TerminologySettings } from '../project/settings/terminology.js';
import { endpointOf } from '../project/terminology/server.js';

type Found = Required<Coding>[];

/** The search on a project's terminology server. It asks nothing twice, and nothing more after one failure. */
export class RemoteSearch {
  readonly name: string;
  /** Those that are asked about when a query names none. */
  readonly systems: readonly string[];
  readonly #endpoint: Endpoint;
  readonly #findings: Finding[];
  readonly #answers = new Map<string, Promise<Found>>();
  readonly #lacking = new Set<string>();
  #hasFailed = false;

  /** What goes wrong is added to `findings`. */
  constructor(url: string, settings: TerminologySettings, findings: Finding[]) {
    this.#endpoint = endpointOf(url, settings);
    this.#findings = findings;
    this.name = nameOfServer(this.#endpoint);
    this.systems = unique([SNOMED_CT, LOINC, ...(settings.systems ?? []).flatMap((it) => canonicalSystem(it) ?? [])]);
  }

  byWords(system: string, words: string, count: number): Promise<Found> {
    return this.#ask(system, [words, count], async () => {
      const found = await expandSystem(this.#endpoint, system, words, count);
      if (found) return found;
      this.#lacking.add(system);
      const message = `The terminology server ${this.name} does not search ${labelOfSystem(system)}.`;
      this.#findings.push(info({ code: 'terminology-server-lacks-system', message }));
      return [];
    });
  }

  byCode(system: string, code: string): Promise<Found> {
    return this.#ask(system, [code], async () => {
      const reply = await validateCode(this.#endpoint, { system, code });
      return reply.verdict === 'valid' ? [{ system, code, display: reply.display ?? code }] : [];
    });
  }

  async #ask(system: string, about: unknown[], call: () => Promise<Found>): Promise<Found> {
    return remember(this.#answers, JSON.stringify([system, ...about]), async () =>
      this.#hasFailed || this.#lacking.has(system) ? [] : call().catch((thrown: unknown) => this.#fail(thrown)),
    );
  }

  #fail(thrown: unknown): Found {
    if (!(thrown instanceof ServerFailure)) throw thrown;
    const problem = {
      code: 'terminology-server-failed',
      message: `The terminology server ${this.name} ${thrown.message}. Only the names on this machine are searched.`,
      fix: 'Check terminology.server in fhirloom.json, or run again later.',
    };
    if (!this.#hasFailed) this.#findings.push(warning(problem));
    this.#hasFailed = true;
    return [];
  }
}
