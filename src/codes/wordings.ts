/** The ways to say a concept: its names, and those names as people shorten them in each system. */
import { unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { untaggedNames } from '../fhir/terminology/semantic-tags.js';
import { CVX, LOINC } from '../fhir/terminology/systems.js';
import { topicOf } from '../fhir/terminology/topics.js';
import { anyOf } from '../locales/locale.js';
import { CLINICAL } from '../locales/words-clinical.js';

const ANY_PRODUCT = new RegExp(`[ ,-]+${anyOf(CLINICAL.cvx.anyProduct)}$`, 'i');

const SHORT_FORMS = new Map<string, (name: string) => string[]>([
  // Hardly a query says how a thing is measured, "[Mass/volume]", or in both "Serum or Plasma".
  [LOINC, (name) => [name, name.replace(/ or \w+$/, '')].map((it) => it.replace(/ \[[^\]]+\]/, ''))],
  [CVX, (name) => ['', ` ${CLINICAL.cvx.implied}`].map((end) => name.replace(ANY_PRODUCT, '') + end)],
]);

export const isAnyProduct = (system: string, { names }: Concept): boolean =>
  system === CVX && names.some((name) => ANY_PRODUCT.test(name));

/** What people call a common measurement is a name of its usual code in each system. */
function usualLabels(system: string, { code }: Concept): readonly string[] {
  const topic = topicOf({ system, code });
  return topic?.codings.find((coding) => coding.system === system)?.code === code ? topic.labels : [];
}

const IN_BLOOD = / \[[^\]]+\/volume\] in (Blood|Serum or Plasma)$/;

/** Whoever asks for "potassium" mostly means its level in the blood. That is likely, and never exact. */
export const impliedWordingsOf = (system: string, { names }: Concept): string[] =>
  system === LOINC ? names.filter((name) => IN_BLOOD.test(name)).map((name) => name.replace(IN_BLOOD, '')) : [];

export function wordingsOf(system: string, concept: Concept): string[] {
  const names = untaggedNames(concept);
  const short = names.flatMap((name) => SHORT_FORMS.get(system)?.(name) ?? []);
  return unique([...names, ...short, ...usualLabels(system, concept)]);
}
