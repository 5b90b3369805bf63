import { Buffer } from 'node:buffer';
import { bundlePieces, type Entry } from './converter.js';

/**
 * A Bundle as a line of NDJSON. It is encoded entry by entry, because V8 asks the system for new memory for every
 * string above 128 KB, and that takes as long as the conversion.
 */
export function bundleLine(entries: readonly Entry[]): Buffer {
  const pieces = [...bundlePieces(entries), '\n'];
  const line = Buffer.allocUnsafe(pieces.reduce((size, piece) => size + Buffer.byteLength(piece), 0));
  let written = 0;
  for (const piece of pieces) written += line.write(piece, written);
  return line;
}
