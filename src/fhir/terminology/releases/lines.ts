import { linesOf, type TextFile } from '../../../input/text.js';
import { type ReleaseEntry, rejectRelease } from './release.js';

export interface LineFormat {
  delimiter: string;
  hasHeader: boolean;
  /** The fewest cells that a line has. */
  width: number;
  entryOf(cells: string[]): ReleaseEntry;
}

/** Reads a format without quoting, in which a quotation mark is part of a name. */
export async function* entriesOfLines(text: TextFile, format: LineFormat): AsyncGenerator<ReleaseEntry> {
  const { delimiter, hasHeader, width, entryOf } = format;
  let row = 0;
  for await (const line of linesOf(text)) {
    row++;
    if ((hasHeader && row === 1) || line.trim() === '') continue;
    const cells = line.split(delimiter);
    if (cells.length < width) {
      const message = `The line has ${cells.length} of its ${width} columns.`;
      rejectRelease(message, { file: text.file, row }, 'The file may be cut short. Unpack or download it again.');
    }
    yield entryOf(cells);
  }
}
