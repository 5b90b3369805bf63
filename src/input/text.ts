import iconv from 'iconv-lite';
import type { Finding } from '../finding.js';
import { type ByteFile, openBytes } from './bytes.js';
import { detectEncoding } from './encoding.js';
import { requireWithin } from './limits.js';

/** A text file that can be read more than once, piece by piece. */
export interface TextFile {
  file: string;
  findings: Finding[];
  chunks(): AsyncIterable<string>;
}

export interface ReadOptions {
  /** That of files which are not Unicode. */
  encoding?: string;
}

export async function asText(bytes: ByteFile, options: ReadOptions = {}): Promise<TextFile> {
  const { encoding, findings } = await detectEncoding(bytes, options.encoding);
  return {
    file: bytes.file,
    findings,
    async *chunks() {
      const decoder = iconv.getDecoder(encoding);
      for await (const chunk of bytes.chunks()) yield decoder.write(chunk);
      yield decoder.end() ?? '';
    },
  };
}

export async function openText(file: string, options?: ReadOptions): Promise<TextFile> {
  return asText(await openBytes(file), options);
}

export async function wholeText({ file, chunks }: TextFile): Promise<string> {
  let whole = '';
  for await (const chunk of chunks()) {
    whole += chunk;
    requireWithin('heldBytes', whole.length, { file });
  }
  return whole;
}

export async function readText(file: string): Promise<string> {
  return wholeText(await openText(file));
}

const LONGEST_HEAD = 2 ** 22;

/** The start of a file: some 64 KB, or up to 4 MB where it takes more to hold so many lines. */
export async function headOf(text: TextFile, lines = 0): Promise<string> {
  let head = '';
  let breaks = 0;
  for await (const chunk of text.chunks()) {
    head += chunk;
    breaks += chunk.match(/\r\n?|\n/g)?.length ?? 0;
    if (head.length >= (breaks < lines ? LONGEST_HEAD : 60_000)) break;
  }
  return head;
}

export async function* linesOf({ file, chunks }: TextFile): AsyncGenerator<string> {
  let rest = '';
  let row = 1;
  let endedInReturn = false;
  for await (const chunk of chunks()) {
    if (chunk === '') continue;
    // The two halves of a CRLF may lie in different chunks.
    const text = endedInReturn ? chunk.replace(/^\n/, '') : chunk;
    const lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    endedInReturn = chunk.endsWith('\r');
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? '';
    row += lines.length;
    yield* lines;
    requireWithin('heldBytes', rest.length, { file, row });
  }
  if (rest !== '') yield rest;
}
