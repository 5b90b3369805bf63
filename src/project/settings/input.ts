/** The keys of fhirloom.json for reading dictionaries and records. */
export const inputSettings = {};
