import fc from 'fast-check';

/** Every secret holds a mark that no prompt has: "qz" in a word, or three digits from 7 and 8. */
export const SECRET_MARKS = /qz|[78]{3}|87|18.07|Juli/i;

const word = fc.stringMatching(/^[A-Z][a-z]{0,4}qz[a-z]{0,3}$/);
const digits = (length) => fc.stringMatching(new RegExp(`^[78]{${length}}$`));
const joined = (...parts) =>
  fc.tuple(...parts.map((it) => (typeof it === 'string' ? fc.constant(it) : it))).map((it) => it.join(''));

/** A name, an address, a number or a date, as a record may hold it in any field. */
export const secret = fc.oneof(
  word,
  joined(word, ' ', word),
  joined('kepala ', word),
  joined('sungsang; ', word),
  joined('Jl. ', word, ' no. 7'),
  joined(word, '@example.org'),
  joined('52 {', word, '}'),
  joined('52 ', word),
  joined('990101', digits(10)),
  joined('+62 8', digits(2), '-', digits(4), '-', digits(4)),
  digits(4),
  fc.constantFrom('1987-07-18', '18/07/87', '18 Juli 1987', '18 07 87'),
  fc.tuple(word, word),
);
