import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const MS_BETWEEN_LOOKS = 25;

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

  /** Watches these too. A file that is watched already keeps any save that has not been told yet. */
  add(files: Iterable<string>): void {
    this.accept([...files].filter((file) => !this.#states.has(file)));
  }

  /** Takes the files as they are now, as after writing them oneself. */
  accept(files: Iterable<string>): void {
    for (const file of files) this.#states.set(file, stateOf(file));
  }

  /** The files that have changed, once they hold still. None when `signal` ends the wait. */
  async next(signal: AbortSignal): Promise<string[]> {
    const changed = new Set<string>();
    while (!signal.aborted) {
      const moving = [...this.#states].flatMap(([file, state]) => (stateOf(file) === state ? [] : file));
      if (moving.length === 0 && changed.size > 0) return [...changed];
      this.accept(moving);
      for (const file of moving) changed.add(file);
      await sleep(MS_BETWEEN_LOOKS);
    }
    return [];
  }
}
