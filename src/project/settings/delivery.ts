/** The keys of fhirloom.json for production runs. */
export const deliverySettings = {};
