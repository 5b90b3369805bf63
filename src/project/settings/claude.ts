/** The keys of fhirloom.json for asking Claude. */
export const claudeSettings = {};
