/** Text that may come many times. Whoever writes it as bytes notes here where they are to be had. */
export class Phrase {
  /** Kept once it comes in a second line. Many come in one only. */
  bytes: Uint8Array | undefined = undefined;
  /** The number of the last line that held it, and its last place in that line's buffer. */
  line = 0;
  start = 0;
  end = 0;

  constructor(readonly text: string) {}
}

export type Piece = Phrase | string;

export const plainText = (piece: Piece): string => (typeof piece === 'string' ? piece : piece.text);

export const joined = (pieces: readonly Piece[]): string =>
  pieces.reduce<string>((text, piece) => text + plainText(piece), '');
