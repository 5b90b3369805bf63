import { groupBy, sole } from '../collections.js';
import { LIMITS } from './limits.js';
import { fold } from './names.js';

/** A name as a path: the repeat that it stands in, if that is a field itself, and its steps from there. */
interface Path {
  repeat: string;
  steps: string[];
}

const endsWith = (long: string[], short: string[]): boolean =>
  short.length <= long.length && short.every((step, at) => step === long[long.length - short.length + at]);

/** Finds the fields that a record's key may stand for. */
export class FieldIndex {
  readonly #exact: ReadonlySet<string>;
  readonly #folded: ReadonlyMap<string, string[]>;
  readonly #byLastStep: ReadonlyMap<string | undefined, (Path & { field: string })[]>;
  readonly #repeats: ReadonlySet<string>;

  constructor(fields: Iterable<string>) {
    this.#exact = new Set(fields);
    this.#folded = groupBy(this.#exact, fold);
    const paths = [...this.#exact].map((field) => ({ field, ...this.#pathOf(field) }));
    this.#byLastStep = groupBy(paths, ({ steps }) => steps.at(-1));
    this.#repeats = new Set(paths.map(({ repeat }) => repeat));
  }

  /** The same name, or the only one that differs in case or spacing. */
  named(key: string): string | undefined {
    return this.#exact.has(key) ? key : sole(this.#folded.get(fold(key)) ?? []);
  }

  /**
   * The fields that are the key with fewer or more groups in front: `suhu` for `kf1/suhu` and the other way round,
   * but never `kf2/suhu`. No name crosses into or out of a repeat.
   */
  fitting(key: string): string[] {
    const { repeat, steps } = this.#pathOf(key);
    const alike = (this.#byLastStep.get(steps.at(-1)) ?? []).filter((path) => path.repeat === repeat);
    const [longest] = alike
      .filter((path) => endsWith(steps, path.steps))
      .sort((a, b) => b.steps.length - a.steps.length);
    const shorter = alike.filter((path) => longest && path.steps.join('/') === longest.steps.join('/'));
    return [...shorter, ...alike.filter((path) => path.steps.length > steps.length && endsWith(path.steps, steps))].map(
      ({ field }) => field,
    );
  }

  /** Whether other fields lie inside this one. */
  holdsFields(field: string): boolean {
    return this.#repeats.has(fold(field));
  }

  #pathOf(name: string): Path {
    const steps = fold(name).split('/');
    for (let length = Math.min(steps.length - 1, LIMITS.nesting); length > 0; length--) {
      const repeat = steps.slice(0, length).join('/');
      if (this.#folded.has(repeat)) return { repeat, steps: steps.slice(length) };
    }
    return { repeat: '', steps };
  }
}
