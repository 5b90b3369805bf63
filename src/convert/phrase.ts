/** Text that may come many times. Whoever writes it as bytes keeps them here. */
export class Phrase {
  wasWritten = false;
  /** Kept once it is written a second time. Many are written only once. */
  bytes: Uint8Array | undefined = undefined;

  constructor(readonly text: string) {}
}

export type Piece = Phrase | string;

export const plainText = (piece: Piece): string => (typeof piece === 'string' ? piece : piece.text);

export const joined = (pieces: readonly Piece[]): string =>
  pieces.reduce<string>((text, piece) => text + plainText(piece), '');
