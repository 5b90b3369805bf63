import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const MS_BETWEEN_LOOKS = 15;
/** An editor may write a file in pieces, or take it away for a moment. */
const MS_TO_SETTLE = 25;

function stateOf(file: string): string {
  try {
    const { ino, size, mtimeNs, ctimeNs } = statSync(file, { bigint: true });
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  } catch {
    return 'absent';
  }
}

/**
 * Tells when files are saved. It looks at them by their paths, since the system's own events are lost when an editor
 * saves by renaming, and do not come at all from a network drive or into a container.
 */
export class SaveWatcher {
  readonly #states = new Map<string, string>();
  #lastSave = 0;

  /** Watches these too. A file that is watched already keeps any save that has not been told yet. */
  add(files: Iterable<string>): void {
    this.accept([...files].filter((file) => !this.#states.has(file)));
  }

  /** Takes the files as they are now, as after writing them oneself. */
  accept(files: Iterable<string>): void {
    for (const file of files) this.#states.set(file, stateOf(file));
  }

  /** The files that have changed, as soon as one has. None when `signal` ends the wait. */
  async next(signal: AbortSignal): Promise<string[]> {
    while (!signal.aborted) {
      const changed = this.#changed();
      if (changed.length > 0) {
        this.accept(changed);
        this.#lastSave = performance.now();
        return changed;
      }
      await sleep(MS_BETWEEN_LOOKS);
    }
    return [];
  }

  /** Whether the files have held still since `next` told of them. If not, what was read of them may be half a save. */
  async haveSettled(): Promise<boolean> {
    const rest = this.#lastSave + MS_TO_SETTLE - performance.now();
    if (rest > 0) await sleep(rest);
    return this.#changed().length === 0;
  }

  #changed(): string[] {
    return [...this.#states].flatMap(([file, state]) => (stateOf(file) === state ? [] : file));
  }
}
