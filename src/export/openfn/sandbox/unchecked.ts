/** Stands in for the checks that need Node or a large library, or that concern nothing which a template writes. */
const pass = (): undefined => undefined;

export {
  pass as checkAttachment,
  pass as checkBundle,
  pass as checkLinks,
  pass as checkNarrative,
  pass as checkResponse,
  pass as unpack,
};

/** The checker takes this for a rule that it cannot check. */
export function evaluateWithEngine(): never {
  throw new Error('a job holds no fhirpath.js');
}
