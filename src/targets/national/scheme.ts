/** A country's number for each of its people. It is known under every target, since records hold it wherever they go. */
export interface IdentifierScheme {
  /** As messages and dictionaries call it. */
  name: string;
  system: string;
  /** The system under which a newborn carries its mother's number, and a dictionary's label for it. */
  mother: { system: string; label: string };
  /** How a field's name or description names it. */
  words: readonly string[];
  /** The number as it is sent, from what was typed. Nothing when it stands for no number. */
  clean(text: string): string | undefined;
  /** Whether a clean number can be someone's. */
  isWhole(text: string): boolean;
  /** The finding for one that is not. `fault` says what is wrong, after the number itself. */
  malformed: { code: string; fault(text: string): string };
}

/** What a country's records hold, whichever server receives them. */
export interface Country {
  identifier: IdentifierScheme;
  /** Its own code systems, each with the labels that dictionaries use for it, the usual one first. */
  codeSystems: readonly [url: string, label: string, ...aliases: string[]][];
}
