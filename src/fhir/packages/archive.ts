import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { messageOf, rejectInput } from '../../finding.js';

/** Unpacked. The largest packages in common use, such as HL7's terminology, take about a fifth of this. */
export const LARGEST_PACKAGE = 512 * 1024 * 1024;

export function rejectLargePackage(file: string, limit: number): never {
  const message = `The package holds more than ${Math.round(limit / 2 ** 20)} MB, which is more than is read.`;
  return rejectInput({ code: 'package-too-large', message, fix: 'Give only the definitions that you need.' }, { file });
}

/** The wanted files of a .tgz, by path. Nothing is written to disk, and links are not followed. */
export async function readArchive(
  file: string,
  isWanted: (path: string) => boolean,
  limit = LARGEST_PACKAGE,
): Promise<Map<string, Buffer>> {
  const { Parser } = await import('tar');
  const files = new Map<string, Buffer>();
  let fault: unknown;
  const parser = new Parser({
    strict: true,
    filter: (path, entry) => 'type' in entry && entry.type === 'File' && isWanted(path),
    onReadEntry: (entry) => {
      const chunks: Buffer[] = [];
      entry.on('data', (chunk) => chunks.push(chunk));
      entry.on('end', () => files.set(entry.path, Buffer.concat(chunks)));
    },
  });
  parser.on('error', (thrown) => {
    fault ??= thrown;
  });

  const source = createReadStream(file);
  const unpacked = source.pipe(createGunzip());
  source.on('error', (thrown) => unpacked.destroy(thrown));
  let size = 0;
  try {
    for await (const chunk of unpacked as AsyncIterable<Buffer>) {
      // The parser would unpack a second layer of compression by itself, unseen by the limit.
      if (size === 0 && !chunk.subarray(257, 262).equals(Buffer.from('ustar'))) throw new Error('it holds no tar file');
      size += chunk.length;
      if (size > limit || fault) break;
      parser.write(chunk);
    }
    if (size <= limit) parser.end();
  } catch (thrown) {
    fault = thrown;
  } finally {
    source.destroy();
  }
  if (size > limit) rejectLargePackage(file, limit);
  if (!fault) return files;
  const message = `The package cannot be unpacked: ${messageOf(fault)}.`;
  return rejectInput({ code: 'unreadable-package', message }, { file });
}
