import type { Option } from '../../functions/options.js';

const MARK = String.raw`-?\d+(?:\.\d+)?|\p{L}`;
/** "1 = yes, 2 = no", "H: hombre" and "(1) yes (2) no". A label ends where the next pair starts. */
const PAIR = new RegExp(
  String.raw`(?<![\p{L}\d.-])(${MARK})(?: ?[=:]|\)|(?<=\d) ?[-–.](?= ?\p{L})) ?(\p{L}[^,;()[\]=:]*?)(?= ?[,;)\]]| ?[/|]? ?\(?(?<![\p{L}\d])(?:${MARK})(?: ?[=:]|\)|(?<=\d) ?[-–.])|\.?$|\. )`,
  'gu',
);

/** The answers that a description explains, each with its label. */
export function legendIn(description: string): Option[] {
  return [...description.matchAll(PAIR)].map(([, answer = '', label = '']) => ({ answer, display: label.trim() }));
}
