import { remember } from '../collections.js';
import type { EntryVerdict } from './bundle.js';

/**
 * What a validation has found so far, so that nothing is checked twice. Handed to the next validation, it spares all that a
 * small edit does not touch. It holds for as long as the project, the target, the packages and the terminology do.
 */
export class ValidationMemory {
  /** The names, as `trialNamer` gives them, of the trials that showed nothing. */
  readonly passed = new Set<string>();
  /** By the names of their trials: whether resources came, went or got another id. */
  readonly moves = new Map<string, boolean>();
  readonly #numbers = new Map<string, number>();
  /** By the entry's JSON. They are large, so only those that this run or the one before it has used are kept. */
  #verdicts = new Map<string, EntryVerdict>();
  #earlierVerdicts = new Map<string, EntryVerdict>();

  readonly numberOf = (text: string): number => remember(this.#numbers, text, () => this.#numbers.size);

  verdictOn(json: string, check: () => EntryVerdict): EntryVerdict {
    return remember(this.#verdicts, json, () => this.#earlierVerdicts.get(json) ?? check());
  }

  nextRun(): void {
    if (this.#verdicts.size > 0) [this.#earlierVerdicts, this.#verdicts] = [this.#verdicts, new Map()];
  }
}
