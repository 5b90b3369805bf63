import iconv from 'iconv-lite';
import { type Finding, rejectInput, warning } from '../finding.js';
import { quote } from '../wording.js';
import type { ByteFile } from './bytes.js';

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf32le'],
  ['0000feff', 'utf32be'],
  ['fffe', 'utf16le'],
  ['feff', 'utf16be'],
];

const OTHER_FORMATS: [hex: string, message: string, fix: string][] = [
  ['504b0304', 'This is a workbook or an archive.', 'Give a text file here.'],
  ['d0cf11e0', 'This is an .xls workbook, or one with a password.', 'Save it as .xlsx without a password, or as CSV.'],
  ['1f8b', 'This file is compressed.', 'Unpack it first.'],
  ['25504446', 'This is a PDF.', 'Give the table as CSV or .xlsx.'],
];

/** On bytes read as Latin-1: a character of UTF-8, or else a byte that cannot be part of one. */
const UTF8_OR_STRAY = /[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|([\x80-\xff])/g;

/** What Western European text does not have, and what other code pages turn into when read as Windows-1252. */
const NOT_WESTERN = new RegExp(
  [
    /\ufffd/, // a byte that it leaves undefined
    /[¡-ÿ]{5}/, // no word has so many of them in a row
    /[À-ÿ]{4}/, // a word of Cyrillic, Greek, Arabic or Hebrew
    /[À-ÿ][¡-¨¬¯¶¸¼-¿][À-ÿ¡-¿]/, // Thai, Chinese or Korean
    /[a-z]{2}[À-ÖØ-ÞŠŒŽŸ]/, // a capital after small letters
    /[a-zA-Z][‚ƒ„†‡ˆ‰˜¡-¦¨¬¯³¸¹¼-¿][a-z]/, // a sign inside a word
    /[a-z]{2}[‚ƒ„ˆ˜]/, // the é, â and ä of DOS
    /[‚ƒ„†‡ˆ‰][^\0-\x7f]/, // Japanese
  ]
    .map(({ source }) => source)
    .join('|'),
);

const NAME_THE_ENCODING = 'Save it as UTF-8, or set "encoding" in fhirloom.json, such as to "windows-1250".';

export const isEncoding = (name: string): boolean => iconv.encodingExists(name);

/** A file's encoding. `legacy` is the one to take for a file that is not Unicode. */
export async function detectEncoding(
  bytes: ByteFile,
  legacy?: string,
): Promise<{ encoding: string; findings: Finding[] }> {
  const unicode = wideEncoding(bytes) ?? ((await isUtf8(bytes)) ? 'utf8' : undefined);
  if (unicode) return { encoding: unicode, findings: [] };
  const isMarked = bytes.head.toString('hex', 0, 3) === 'efbbbf';
  if (legacy && !isMarked && !/^utf-?8$/i.test(legacy)) return { encoding: legacy, findings: [] };
  await rejectDamagedUtf8(bytes, isMarked || legacy !== undefined);
  await rejectOtherCodePage(bytes);
  const guessed = {
    code: 'encoding-guessed',
    message: 'The file is not UTF-8, so it is read as Windows-1252.',
    fix: 'If accented letters come out wrong, save it as UTF-8 or set "encoding" in fhirloom.json.',
  };
  return { encoding: 'windows-1252', findings: [warning(guessed, { file: bytes.file })] };
}

function wideEncoding({ head, file }: ByteFile): string | undefined {
  const signature = head.toString('hex', 0, 4);
  const [, message, fix] = OTHER_FORMATS.find(([hex]) => signature.startsWith(hex)) ?? [];
  if (message) rejectInput({ code: 'not-text', message, fix }, { file });
  const marked = BYTE_ORDER_MARKS.find(([hex]) => signature.startsWith(hex));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows by the zero byte in each ASCII character.
  const start = [...head.subarray(0, 512)];
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (odd > start.length / 4 && even < odd / 4) return 'utf16le';
  if (even > start.length / 4 && odd < even / 4) return 'utf16be';
  // Text may hold a stray control character, but not one in twenty.
  const controls = start.filter((byte) => byte < 9 || (byte > 13 && byte < 27)).length;
  if (controls > Math.max(2, start.length / 20)) {
    rejectInput({ code: 'not-text', message: 'This is not a text file.' }, { file });
  }
  return undefined;
}

async function isUtf8({ chunks }: ByteFile): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const chunk of chunks()) decoder.decode(chunk, { stream: true });
    decoder.decode();
    return true;
  } catch (thrown) {
    if (thrown instanceof TypeError) return false;
    throw thrown;
  }
}

/** The file in pieces that end with a line where they can, each with the number of the line on which it starts. */
async function* blocksOf({ chunks }: ByteFile, encoding: string): AsyncGenerator<{ text: string; row: number }> {
  let rest = '';
  let row = 1;
  for await (const chunk of chunks()) {
    const joined = rest + iconv.decode(chunk, encoding);
    const end = joined.lastIndexOf('\n') + 1 || joined.length;
    const text = joined.slice(0, end);
    yield { text, row };
    row += breaksIn(text);
    rest = joined.slice(end);
  }
  yield { text: rest, row };
}

const breaksIn = (text: string): number => text.split(/\r\n?|\n/).length - 1;

/** A legacy file seldom holds a sequence that is valid UTF-8, so more than a few of them show that it is UTF-8. */
async function rejectDamagedUtf8(bytes: ByteFile, isDeclared: boolean): Promise<void> {
  let [valid, stray] = [0, 0];
  let firstStray: number | undefined;
  for await (const { text, row } of blocksOf(bytes, 'latin1')) {
    for (const { 1: byte, index } of text.matchAll(UTF8_OR_STRAY)) {
      if (byte === undefined) valid++;
      else if (stray++ === 0) firstStray = row + breaksIn(text.slice(0, index));
    }
  }
  if (!isDeclared && valid * 4 < stray) return;
  const message = 'The file is UTF-8 in part, but this line has a byte of another encoding.';
  const fix = `Type the line's accented letters again. If the file is not meant to be UTF-8, set "encoding" in fhirloom.json.`;
  rejectInput({ code: 'mixed-encoding', message, fix }, { file: bytes.file, row: firstStray });
}

async function rejectOtherCodePage(bytes: ByteFile): Promise<void> {
  for await (const { text, row } of blocksOf(bytes, 'windows-1252')) {
    const odd = NOT_WESTERN.exec(text);
    if (!odd) continue;
    const message = `The file is neither UTF-8 nor Windows-1252, in which this line would hold ${quote(odd[0])}.`;
    const place = { file: bytes.file, row: row + breaksIn(text.slice(0, odd.index)) };
    rejectInput({ code: 'unknown-encoding', message, fix: NAME_THE_ENCODING }, place);
  }
}
