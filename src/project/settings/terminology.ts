/** The keys of fhirloom.json for checking codes. */
export const terminologySettings = {};
