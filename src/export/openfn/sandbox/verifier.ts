import type { Verifier } from '../../../convert/record-check.js';
import { Registry } from '../../../fhir/profiles/registry.js';
import { Terminology } from '../../../fhir/terminology/terminology.js';
import { isError } from '../../../finding.js';
import { entryCheck } from '../../../validate/bundle.js';
import type { JobMapping } from './engine.js';

/** The check of a resource with `checkEachRecord`. */
export function jobVerifier({ target }: JobMapping): Verifier {
  const { name, profileBase, definitions } = target;
  // A mapping's numbers keep their digits, and the checker wants plain ones.
  const loaded = definitions.map((text) => ({ definition: JSON.parse(text) }));
  const check = entryCheck({
    target: { name, profileBase },
    registry: new Registry(loaded),
    terminology: new Terminology(),
  });
  return (entry) => check(entry).findings.filter(isError);
}
