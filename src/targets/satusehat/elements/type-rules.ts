/** What SatuSehat asks of one resource type beyond R4 and its profile. Paths have no indexes. */
export interface TypeRules {
  required?: readonly string[];
  /** Nearly every accepted request has these, or a rule asks for them and the server has done without. */
  usual?: readonly string[];
  /** The systems of a concept's codings or of a quantity's unit. Kemkes's own are taken everywhere. */
  systems?: Record<string, readonly string[]>;
  /** The types that a reference names, where those are fewer than R4's. Of several references, one is enough. */
  references?: Record<string, readonly string[]>;
  /** The elements in which the server has taken another system or type. */
  unenforced?: readonly string[];
}

export const PATIENT = ['Patient'];
export const PRACTITIONER = ['Practitioner'];
export const ORGANIZATION = ['Organization'];
export const ENCOUNTER = ['Encounter'];
export const ONLY_KEMKES: readonly string[] = [];
