const LONGEST_CELL = 400;

const CLEARED: unique symbol = Symbol('cleared');

/** Data that may go to a model. The client sends nothing else, and only a file named outgoing.ts makes one. */
export interface Cleared {
  readonly [CLEARED]: true;
  readonly json: string;
}

export const clear = (data: object): Cleared => ({ [CLEARED]: true, json: JSON.stringify(data) });

/** A cell of a dictionary, no longer than a model needs it. */
export const clipped = (text: string | undefined): string | undefined =>
  text?.slice(0, LONGEST_CELL).toWellFormed() || undefined;
