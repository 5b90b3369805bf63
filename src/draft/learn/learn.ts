import type { DraftPass } from '../draft.js';

export const learnRows: DraftPass = async (draft) => draft;
