import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { messageOf, rejectInput } from '../finding.js';
import { requireWithin } from './limits.js';

/** A file that can be read more than once, piece by piece. */
export interface ByteFile {
  file: string;
  size: number;
  /** The first 64 KB or so. */
  head: Buffer;
  chunks(): AsyncIterable<Buffer> | Iterable<Buffer>;
}

const HEAD_BYTES = 65_536;

const REASONS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'There is no permission to read this file.',
};

export async function openBytes(file: string): Promise<ByteFile> {
  try {
    const stats = await stat(file);
    if (stats.isFile()) {
      const head = await collect(createReadStream(file, { end: HEAD_BYTES - 1 }), file);
      const isWhole = head.length < HEAD_BYTES;
      return { file, size: stats.size, head, chunks: () => (isWhole ? [head] : createReadStream(file)) };
    }
    // A pipe gives its bytes only once.
    const whole = await collect(createReadStream(file), file);
    return { file, size: whole.length, head: whole.subarray(0, HEAD_BYTES), chunks: () => [whole] };
  } catch (thrown) {
    const { code } = thrown as NodeJS.ErrnoException;
    if (code === undefined) throw thrown;
    return rejectInput({ code: 'unreadable-file', message: REASONS[code] ?? messageOf(thrown) }, { file });
  }
}

export async function wholeBytes({ file, size, chunks }: ByteFile): Promise<Buffer> {
  requireWithin('heldBytes', size, { file });
  return collect(chunks(), file);
}

async function collect(chunks: AsyncIterable<Buffer> | Iterable<Buffer>, file: string): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    requireWithin('heldBytes', size, { file });
    parts.push(chunk);
  }
  return Buffer.concat(parts);
}

export const isZip = ({ head }: ByteFile): boolean => head.toString('hex', 0, 4) === '504b0304';
