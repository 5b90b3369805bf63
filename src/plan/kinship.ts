import { sole } from '../collections.js';
import { wordsOf } from '../input/names.js';

/** They say which detail a field holds, and not of what. */
const DETAIL_WORDS = [
  ...['date', 'time', 'result', 'value', 'name', 'code', 'status', 'unit', 'no', 'of'],
  ...['tgl', 'tanggal', 'waktu', 'jam', 'hasil', 'nilai', 'nama', 'kode', 'satuan'],
];

const topicOf = (field: string): string[] => wordsOf(field).filter((word) => !DETAIL_WORDS.includes(word));

/** How many words two names share. A name that the other holds whole goes before one that shares as many. */
function kinship(field: string, other: string, needsWord: boolean): number {
  const [left, words] = [topicOf(field), topicOf(other)];
  const shared = words.flatMap((word) => (left.includes(word) ? left.splice(left.indexOf(word), 1) : []));
  if (!shared.some((word) => !needsWord || /\D/.test(word))) return 0;
  return shared.length + (shared.length === words.length ? 0.5 : 0);
}

/**
 * The one group whose first field is named most like this one: `gds_hasil` for `gds_tgl`.
 * Unless `needsWord`, a number will do: `obat2` for `dosis2`.
 */
export function closestByName<G extends readonly [{ field: string }, ...unknown[]]>(
  field: string,
  groups: readonly G[],
  needsWord = false,
): G | undefined {
  const scores = groups.map(([first]) => kinship(field, first.field, needsWord));
  const best = Math.max(0, ...scores);
  return best === 0 ? undefined : sole(groups.filter((_, at) => scores[at] === best));
}
