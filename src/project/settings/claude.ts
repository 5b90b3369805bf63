import { claudeSettingsSchema } from '../../decide/claude/settings.js';

/** The keys of fhirloom.json for asking Claude. */
export const claudeSettings = { claude: claudeSettingsSchema.optional() };
