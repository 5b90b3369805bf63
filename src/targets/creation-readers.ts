import { readCreation } from './satusehat/creation.js';
import type { AssigningServer } from './target.js';

/** Each target's `readCreation` by its name, for an OpenFn job, which is too small to carry the targets whole. */
export const CREATION_READERS: Readonly<Record<string, AssigningServer['readCreation']>> = { satusehat: readCreation };
