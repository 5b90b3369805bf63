import { error, type Finding, type Problem, rejectInput } from '../finding.js';

/**
 * - `lasting`: no other record would fare better, so the run stops.
 * - `passing`: this record is left for the next run.
 * - `unsettled`: the request may or may not have taken effect, so the record starts over from its lookups.
 */
export type FailureKind = 'lasting' | 'passing' | 'unsettled';

/** An outside service did not do its part. Commands end on it with exit code 3. */
export class ServiceFailure extends Error {
  readonly finding: Finding;

  constructor(
    problem: Problem,
    readonly kind: FailureKind = 'lasting',
  ) {
    super(problem.message);
    this.name = 'ServiceFailure';
    this.finding = error(problem);
  }
}

/** Loads an optional peer dependency. */
export async function loadPeer<T>(load: () => Promise<T>, feature: string, packages: string): Promise<T> {
  try {
    return await load();
  } catch (thrown) {
    if (!/MODULE_NOT_FOUND$/.test((thrown as NodeJS.ErrnoException).code ?? '')) throw thrown;
    const fix = `Run npm install ${packages} where fhirloom is installed.`;
    return rejectInput({ code: 'missing-package', message: `${feature} needs a package that is not installed.`, fix });
  }
}

/** Takes the known secrets out of text that came from outside, since a server may quote a request back. */
export class Secrets {
  readonly #forms = new Set<string>();

  add(secret: string | undefined): void {
    if (!secret) return;
    const inForm = new URLSearchParams({ '': secret }).toString().slice(1);
    for (const form of [secret, inForm, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)]) {
      this.#forms.add(form);
    }
  }

  hide(text: string): string {
    const longestFirst = [...this.#forms].sort((a, b) => b.length - a.length);
    return longestFirst.reduce((rest, form) => rest.replaceAll(form, '[secret]'), text);
  }

  /** One line of at most `most` characters. It is cut only after the hiding, so that no part of a secret is left. */
  excerpt(text: string, most = 300): string {
    const line = this.hide(text).replace(/\s+/g, ' ').trim();
    return line.length > most ? `${line.slice(0, most)}…` : line;
  }
}
