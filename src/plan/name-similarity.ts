import { sole } from '../collections.js';
import { wordsOf } from '../input/names.js';
import { WORDS } from '../locales/words.js';

const topicOf = (field: string): string[] => wordsOf(field).filter((word) => !WORDS.fields.detail.includes(word));

/** How many words two names share. A name that the other holds whole goes before one that shares as many. */
function similarity(field: string, other: string, needsWord: boolean): number {
  const [left, words] = [topicOf(field), topicOf(other)];
  const shared = words.flatMap((word) => (left.includes(word) ? left.splice(left.indexOf(word), 1) : []));
  if (!shared.some((word) => !needsWord || /\D/.test(word))) return 0;
  return shared.length + (shared.length === words.length ? 0.5 : 0);
}

/**
 * The one group whose first field is named most like this one: `glucose_result` for `glucose_date`.
 * Unless `needsWord`, a number will do: `drug2` for `dose2`.
 */
export function closestByName<G extends readonly [{ field: string }, ...unknown[]]>(
  field: string,
  groups: readonly G[],
  needsWord = false,
): G | undefined {
  const scores = groups.map(([first]) => similarity(field, first.field, needsWord));
  const best = Math.max(0, ...scores);
  return best === 0 ? undefined : sole(groups.filter((_, at) => scores[at] === best));
}
