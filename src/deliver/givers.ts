import { remember } from '../collections.js';
import type { RunLog } from './log/log.js';
import { VOID } from './pack.js';
import type { GivenValues, Share } from './submission.js';

/** For how many records a log is asked at once. */
const PAGE = 5000;

/** What all live records give to some shared resources. It takes a reading of the whole log, so only a value that is taken back asks. */
export class Givers {
  readonly #given = new Map<string, GivenValues>();

  /** `waiting` has, by address, what each record gives now whose line in the log is out of date. */
  constructor(waiting: Iterable<Record<string, Share>>) {
    for (const shares of waiting)
      for (const [address, share] of Object.entries(shares))
        enter(
          remember(this.#given, address, () => ({ values: {} })),
          share,
        );
  }

  async read(log: RunLog, isSuperseded: (key: string) => boolean = () => false): Promise<void> {
    const keys = [...log.states()].flatMap(([key, { hash }]) => (hash === VOID || isSuperseded(key) ? [] : key));
    for (let start = 0; start < keys.length; start += PAGE) {
      for (const [key, { ids, written }] of await log.historiesOf(keys.slice(start, start + PAGE))) {
        // A line of format 1 says where a record went, and not what it gave.
        const isUntold = log.stateOf(key)?.status === 'sent' && Object.keys(written).length === 0;
        for (const address of Object.values(ids)) {
          const given = this.#given.get(address);
          if (given) enter(given, written[address] ?? {});
          if (given && isUntold) given.hasUnknown = true;
        }
      }
    }
  }

  to(addresses: readonly string[]): Record<string, GivenValues | undefined> {
    return Object.fromEntries(addresses.map((address) => [address, this.#given.get(address)]));
  }
}

function enter(given: GivenValues, { values = [], elements = [] }: Share): void {
  for (const [at, digest] of values.entries()) given.values[digest] ||= elements[at] ?? '';
}
