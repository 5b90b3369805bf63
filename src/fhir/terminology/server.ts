import { z } from 'zod';
import { groupBy, unique } from '../../collections.js';
import { type Finding, info, warning } from '../../finding.js';
import { count, listSome } from '../../wording.js';
import { branchOf, type Concept, MAIN_BRANCH } from './code-table.js';
import { type Endpoint, nameOfServer, ServerFailure } from './request.js';
import { CVX, ICD_10, isPublicCodeSystem, LOINC, labelOfSystem, SNOMED_CT } from './systems.js';
import { type BareCode, type CodeAuthority, codeKey } from './terminology.js';
import { type ValidateCodeReply, validateCode } from './validate-code.js';

export const answerSchema = z.object({
  system: z.string(),
  code: z.string(),
  exists: z.boolean(),
  display: z.string().optional(),
  isRetired: z.boolean().optional(),
  /** Milliseconds since 1970. */
  askedAt: z.number(),
});

export type CodeLookup = z.infer<typeof answerSchema>;

export interface ServerOptions extends Endpoint {
  concurrency: number;
  /** Systems to ask about, besides the public ones. */
  systems: readonly string[];
  /** From earlier runs. */
  answers: readonly CodeLookup[];
  save(answers: CodeLookup[]): Promise<void>;
}

/** A code that exists, to learn whether a server has a system at all. */
const CONTROL_CODES = new Map([
  [LOINC, '8310-5'],
  [SNOMED_CT, '27113001'],
  [ICD_10, 'A00.0'],
  [CVX, '08'],
]);

/** A record's column of codes may hold anything. Words, dates, phone numbers and identity numbers stay here. */
function looksLikeCode({ system, code }: BareCode): boolean {
  if (CONTROL_CODES.has(system)) return true;
  if (!/^[\w.-]{1,40}$/.test(code) || /\d{4}-\d\d|\d\d-\d{4}/.test(code) || code.replace(/\D/g, '').length > 9)
    return false;
  return /\d/.test(code) || /^http:\/\/(terminology\.)?hl7\.org\/(?!fhir\/sid\/)/.test(system);
}

/** A FHIR terminology server, with what it has answered. After one failure it is left alone. */
export class TerminologyServer implements CodeAuthority {
  readonly #options: ServerOptions;
  readonly #answers: Map<string, CodeLookup>;
  readonly #asked = new Set<string>();
  readonly #lacking = new Set<string>();
  #hasFailed = false;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(options: ServerOptions) {
    this.#options = options;
    this.#answers = new Map(options.answers.map((answer) => [codeKey(answer), answer]));
  }

  answerFor(code: BareCode): Concept | 'absent' | undefined {
    const answer = this.#answers.get(codeKey(code));
    if (!answer?.exists) return answer && 'absent';
    return { code: code.code, names: answer.display ? [answer.display] : [], isRetired: answer.isRetired };
  }

  /** Calls take turns, so that together they keep to the limit on requests and ask nothing twice. */
  ask(codes: readonly BareCode[]): Promise<Finding[]> {
    const asking = this.#turn.then(() => this.#ask(codes));
    this.#turn = asking.catch(() => {});
    return asking;
  }

  async #ask(codes: readonly BareCode[]): Promise<Finding[]> {
    const open = codes.filter(
      (code) => this.#maySend(code) && !this.answerFor(code) && !this.#asked.has(codeKey(code)),
    );
    if (this.#hasFailed || open.length === 0) return [];
    const known = this.#answers.size;
    try {
      await this.#settle(await this.#replies(open));
      return this.#unknownSystems(open);
    } catch (thrown) {
      if (!(thrown instanceof ServerFailure)) throw thrown;
      this.#hasFailed = true;
      return [this.#failure(thrown, open.filter((code) => !this.answerFor(code)).length)];
    } finally {
      if (this.#answers.size > known) await this.#options.save([...this.#answers.values()]);
    }
  }

  #maySend(code: BareCode): boolean {
    return this.#options.systems.includes(code.system) || (isPublicCodeSystem(code.system) && looksLikeCode(code));
  }

  /** Keeps each yes as it comes, and returns each no. */
  async #replies(codes: readonly BareCode[]): Promise<(BareCode & ValidateCodeReply)[]> {
    const waiting = [...codes].reverse();
    const noes: (BareCode & ValidateCodeReply)[] = [];
    const work = async (): Promise<void> => {
      for (let code = waiting.pop(); code; code = waiting.pop()) {
        this.#asked.add(codeKey(code));
        const reply = await validateCode(this.#options, code).catch((thrown: unknown) => {
          waiting.length = 0;
          throw thrown;
        });
        if (reply.verdict === 'valid')
          this.#keep(code, { exists: true, display: reply.display, isRetired: reply.isRetired });
        else if (reply.verdict !== 'unknown') noes.push({ ...code, ...reply });
      }
    };
    const workers = await Promise.allSettled(Array.from({ length: this.#options.concurrency }, work));
    for (const worker of workers) if (worker.status === 'rejected') throw worker.reason;
    return noes;
  }

  /** A no counts when the server is known to have the system, and for SNOMED CT the code's extension. */
  async #settle(noes: (BareCode & ValidateCodeReply)[]): Promise<void> {
    const partOf = ({ system, code }: BareCode): string => codeKey({ system, code: branchOf(system, code) });
    for (const [part, codes] of groupBy(noes, partOf)) {
      const [{ system, code }] = codes;
      const isMain = branchOf(system, code) === MAIN_BRANCH;
      const hasPart = (): boolean => [...this.#answers.values()].some((it) => it.exists && partOf(it) === part);
      const isExplained = isMain && codes.some(({ verdict }) => verdict === 'invalid');
      const control = CONTROL_CODES.get(system);
      if (control && isMain && !isExplained && !hasPart()) await this.#replies([{ system, code: control }]);
      if (isExplained || hasPart()) for (const absent of codes) this.#keep(absent, { exists: false });
    }
  }

  #keep({ system, code }: BareCode, answer: Pick<CodeLookup, 'exists' | 'display' | 'isRetired'>): void {
    this.#answers.set(codeKey({ system, code }), { system, code, ...answer, askedAt: Date.now() });
  }

  #unknownSystems(asked: readonly BareCode[]): Finding[] {
    const unanswered = asked.filter((code) => !this.answerFor(code) && !this.#lacking.has(code.system));
    const systems = unique(unanswered.map(({ system }) => system));
    if (systems.length === 0) return [];
    for (const system of systems) this.#lacking.add(system);
    const codes = `${count(unanswered.length, 'code')} of ${listSome(systems.map(labelOfSystem))}`;
    return [
      info({
        code: 'terminology-server-lacks-system',
        message: `The terminology server ${nameOfServer(this.#options)} has no verdict on ${codes}, left unverified.`,
        fix: 'Check that its address is the FHIR base, and that it holds the system in the edition that you use.',
      }),
    ];
  }

  #failure({ message }: ServerFailure, left: number): Finding {
    return warning({
      code: 'terminology-server-failed',
      message: `The terminology server ${nameOfServer(this.#options)} ${message}. That leaves ${count(left, 'code')} unverified.`,
      fix: 'Check terminology.server in fhirloom.json, or run again later.',
    });
  }
}
