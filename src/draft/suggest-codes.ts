import type { DraftPass } from './draft.js';

export const suggestCodes: DraftPass = async (draft) => draft;
