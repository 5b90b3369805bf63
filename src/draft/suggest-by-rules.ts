import type { DraftPass } from './draft.js';

export const suggestByRules: DraftPass = async (draft) => draft;
