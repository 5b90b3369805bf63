import type { DraftPass } from './draft.js';

export const askClaude: DraftPass = async (draft) => draft;
