import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import iconv from 'iconv-lite';
import { type Finding, messageOf, rejectInput, warning } from '../finding.js';

/** A text file that can be read more than once, piece by piece. */
export interface TextFile {
  file: string;
  findings: Finding[];
  chunks(): AsyncIterable<string>;
}

type Bytes = () => AsyncIterable<Buffer> | Iterable<Buffer>;

const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'There is no permission to read this file.',
};

const BYTE_ORDER_MARKS: [hex: string, encoding: string][] = [
  ['fffe0000', 'utf32le'],
  ['0000feff', 'utf32be'],
  ['fffe', 'utf16le'],
  ['feff', 'utf16be'],
];

const WORKBOOK_SIGNATURES = ['504b0304', 'd0cf11e0'];

export async function openText(file: string): Promise<TextFile> {
  try {
    const bytes = await openBytes(file);
    const encoding = await detectEncoding(bytes, file);
    const guessed = {
      code: 'encoding-guessed',
      message: 'The file is not UTF-8, so it is read as Windows-1252.',
      fix: 'If accented letters come out wrong, save the file as UTF-8.',
    };
    return {
      file,
      findings: encoding === 'windows-1252' ? [warning(guessed, { file })] : [],
      chunks: () => decode(bytes, encoding),
    };
  } catch (thrown) {
    const { code } = thrown as NodeJS.ErrnoException;
    if (code === undefined) throw thrown;
    return rejectInput({ code: 'unreadable-file', message: REASONS[code] ?? messageOf(thrown) }, { file });
  }
}

export async function wholeText(text: TextFile): Promise<string> {
  let whole = '';
  for await (const chunk of text.chunks()) whole += chunk;
  return whole;
}

export async function readText(file: string): Promise<string> {
  return wholeText(await openText(file));
}

/** The first 64 KB or so. */
export async function headOf(text: TextFile): Promise<string> {
  let head = '';
  for await (const chunk of text.chunks()) {
    head += chunk;
    if (head.length >= 65_536) break;
  }
  return head;
}

export async function* linesOf(text: TextFile): AsyncGenerator<string> {
  let rest = '';
  for await (const chunk of text.chunks()) {
    // A carriage return at the very end may be the first half of a CRLF.
    const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield* lines;
  }
  if (rest !== '') yield rest;
}

async function openBytes(file: string): Promise<Bytes> {
  if ((await stat(file)).isFile()) return () => createReadStream(file);
  // A pipe gives its bytes only once.
  const whole = await readFile(file);
  return () => [whole];
}

async function detectEncoding(bytes: Bytes, file: string): Promise<string> {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  let isFirst = true;
  for await (const chunk of bytes()) {
    const wide = isFirst ? wideEncoding(chunk, file) : undefined;
    if (wide) return wide;
    isFirst = false;
    if (!succeeds(() => utf8.decode(chunk, { stream: true }))) return 'windows-1252';
  }
  return succeeds(() => utf8.decode()) ? 'utf8' : 'windows-1252';
}

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

function wideEncoding(head: Buffer, file: string): string | undefined {
  const signature = head.toString('hex', 0, 4);
  if (WORKBOOK_SIGNATURES.includes(signature)) {
    rejectInput({ code: 'not-text', message: 'This is a workbook or an archive.', fix: 'Save it as CSV.' }, { file });
  }
  const marked = BYTE_ORDER_MARKS.find(([hex]) => signature.startsWith(hex));
  if (marked) return marked[1];
  // Without a mark, UTF-16 shows by the zero byte in each ASCII character.
  const start = [...head.subarray(0, 512)];
  const zeros = (parity: number): number => start.filter((byte, at) => byte === 0 && at % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (odd > start.length / 4 && even < odd / 4) return 'utf16le';
  if (even > start.length / 4 && odd < even / 4) return 'utf16be';
  if (even + odd > 0) rejectInput({ code: 'not-text', message: 'This is not a text file.' }, { file });
  return undefined;
}

async function* decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = iconv.getDecoder(encoding);
  for await (const chunk of bytes()) yield decoder.write(chunk);
  yield decoder.end() ?? '';
}
