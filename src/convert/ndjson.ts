import { Buffer } from 'node:buffer';
import { type BundleSink, type Piece, type PiecedEntry, writeBundle } from './entry.js';

/** In UTF-8, for one unit of a string. */
const MOST_BYTES = 3;

/** Gathers bytes, in memory that serves for one line after another. */
class LineEncoder implements BundleSink<PiecedEntry> {
  private buffer = Buffer.allocUnsafeSlow(0);
  private length = 0;

  add(piece: Piece): void {
    if (typeof piece === 'string') {
      this.addText(piece);
      return;
    }
    piece.bytes ??= Buffer.from(piece.text);
    this.reserve(piece.bytes.length);
    this.buffer.set(piece.bytes, this.length);
    this.length += piece.bytes.length;
  }

  addResource({ pieces }: PiecedEntry): void {
    for (const piece of pieces) this.add(piece);
  }

  takeLine(): Buffer {
    this.addText('\n');
    const line = Buffer.from(this.buffer.subarray(0, this.length));
    this.length = 0;
    return line;
  }

  /** These are ids, and a loop copies so little ASCII faster than a call into Node does. */
  private addText(text: string): void {
    this.reserve(text.length * MOST_BYTES);
    const { buffer, length } = this;
    let units = 0;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      units |= unit;
      buffer[length + at] = unit;
    }
    this.length += units < 0x80 ? text.length : buffer.write(text, length);
  }

  private reserve(bytes: number): void {
    const needed = this.length + bytes;
    if (needed > this.buffer.length) this.buffer = Buffer.concat([this.buffer], needed * 2);
  }
}

const encoder = new LineEncoder();

/** A Bundle as a line of NDJSON. It is never a string, since joining and encoding one takes as long as conversion. */
export function bundleLine(entries: readonly PiecedEntry[]): Buffer {
  writeBundle(entries, encoder);
  return encoder.takeLine();
}
