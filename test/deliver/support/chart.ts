const TYPES = ['Patient', 'EpisodeOfCare', 'Encounter', 'Observation', 'Condition'];

export const isLive = ({ status, verificationStatus, active }) =>
  ![status, verificationStatus?.coding[0].code].includes('entered-in-error') && active !== false;

/** Ways to look at what a stand-in holds. */
export function chartOf(server) {
  const live = async (type) => (await server.all(type)).filter(isLive);
  return {
    live,
    /** How many live resources there are of each type. */
    amounts: async () =>
      Object.fromEntries(await Promise.all(TYPES.map(async (type) => [type, (await live(type)).length]))),
    weights: async () => (await live('Observation')).filter(({ code }) => code.coding[0].code === '29463-7'),
    /** The requests of the entries that were written since the list of requests was last emptied. */
    writes: () => server.transactions().flatMap(({ body }) => JSON.parse(body).entry.map(({ request }) => request)),
  };
}

export const ENTERED_IN_ERROR = {
  coding: [{ system: 'http://terminology.hl7.org/CodeSystem/condition-ver-status', code: 'entered-in-error' }],
};
