import { remember } from '../collections.js';
import type { EntryVerdict } from './bundle.js';
import { TrialNames } from './trials.js';

/**
 * What a validation has found so far, so that nothing is checked twice. Handed to the next validation, it spares all that a
 * small edit does not touch. It holds for as long as the project, the target, the packages and the terminology do.
 */
export class ValidationMemory {
  readonly names = new TrialNames();
  /** The names of the trials that showed nothing. */
  readonly passed = new Set<string>();
  /** By the names of their trials: whether resources came, went or got another id. */
  readonly moves = new Map<string, boolean>();

  /** By the entry's JSON. They are large, so only those that this run or the one before it has used are kept. */
  #verdicts = new Map<string, EntryVerdict>();
  #earlierVerdicts = new Map<string, EntryVerdict>();

  verdictOn(json: string, check: () => EntryVerdict): EntryVerdict {
    return remember(this.#verdicts, json, () => this.#earlierVerdicts.get(json) ?? check());
  }

  nextRun(): void {
    if (this.#verdicts.size > 0) [this.#earlierVerdicts, this.#verdicts] = [this.#verdicts, new Map()];
  }
}
