import { traitsOf } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import type { Defaults } from '../plan/defaults.js';
import { literal } from '../template/expression.js';
import type { FieldDraft } from './field-draft.js';
import { yesOrNo } from './primitive.js';

/** Writes a yes or no that decides on the row's own code. Returns what is empty when nothing is to be sent. */
export function writePresence(part: FieldDraft, decidesResource: boolean, defaults: Defaults): Value {
  const { draft, field, name } = part;
  const { coding, path, resourceType } = field;
  const answer = yesOrNo(part, 'answer');
  const choose = (yes: Value, no: Value, output: string): string =>
    draft.compute('chooseByAnswer', [answer, yes, no], name(output));
  if (!decidesResource && coding) {
    const code = choose(literal(coding.code), '', 'code');
    draft.offer(`${path}.coding.0.code`, code);
    draft.code(`${path}.coding.0`, coding, 'offer');
    return code;
  }
  const negation = defaults['answer-no'] === 'negated-resource' ? traitsOf(resourceType).negation : undefined;
  if (!negation) return choose(true, '', 'yes');
  draft.offer(negation.path, choose(negation.yes, negation.no, 'status'));
  draft.certain.add(negation.path);
  if (negation.system) draft.offer(negation.path.replace(/code$/, 'system'), negation.system);
  return answer;
}
