import { sole } from '../collections.js';
import { isQuantity, requiredConcepts } from '../fhir/definitions.js';
import type { PathStep } from '../fhir/paths.js';
import { UCUM } from '../fhir/terminology/systems.js';
import type { Value } from '../input/value.js';
import type { Defaults } from '../plan/defaults.js';
import type { FieldRules } from './field-draft.js';
import { type FieldDraft, systemOf, withAbsence } from './field-draft.js';

const TEXT_TYPES = ['string', 'markdown'];

const PARSERS: Record<string, [name: string, output: string]> = {
  integer: ['parseInteger', 'integer'],
  date: ['parseDate', 'date'],
  dateTime: ['parseDateTime', 'moment'],
  time: ['parseTime', 'time'],
};

/** The answer, or the label that its option gives it. */
export function decoded({ draft, field, input, name }: FieldDraft): Value {
  return field.options ? draft.compute('decodeAnswer', [input, field.options], name('meaning')) : input;
}

/** The answer as true or false, by the field's table of meanings where it has one. */
export function yesOrNo({ draft, field, input, name }: FieldDraft, output: string): string {
  return field.options
    ? draft.compute('decideYesOrNo', [input, field.options], name(output))
    : draft.compute('parseBoolean', [input], name(output));
}

/** Writes a field to a primitive element. Returns the value, which is empty when the answer is unreadable. */
export function writePrimitive(part: FieldDraft, { defaults, requirements: { utc } }: FieldRules): Value {
  const { draft, field, steps, name } = part;
  const [leaf, parent] = steps.toReversed() as [PathStep, ...PathStep[]];
  const sibling = (key: string): string => field.path.replace(/[^.]+$/, key);
  let value = parsed(part, leaf, parent, defaults);
  if (parent?.type.code === 'Identifier' && leaf.key === 'value') {
    const system = systemOf(part);
    draft.offer(
      sibling('system'),
      field.systemField === undefined ? system : draft.compute('addValueIfNotEmpty', [value, system], name('system')),
    );
  }
  if (parent?.type.code === 'Attachment' && leaf.key === 'url') {
    const [url, title] = draft.call('urlOrTitle', [value], ['url', 'title'].map(name));
    value = url;
    if (!draft.plan.fields.some(({ path }) => path === sibling('title'))) draft.offer(sibling('title'), title);
  }
  if (utc && (leaf.type.code === 'dateTime' || leaf.type.code === 'instant')) {
    const time = defaults['visit-time'] === 'none' ? utc.defaultTime : defaults['visit-time'];
    value = draft.compute('toUtc', [value, time], name('utc'));
  }
  const start = parent?.type.code === 'Period' && leaf.key === 'end' && draft.valueAt(sibling('start'));
  if (start) value = draft.compute('checkPeriodEnd', [value, start], name('end'));
  if (leaf.type.code === 'xhtml') draft.offer(sibling('status'), 'additional');
  const number = parent && isQuantity(parent.type) && draft.valueAt(sibling('value'));
  if (number) value = draft.compute('addValueIfNotEmpty', [number, value], name('guarded'));
  // qty-3: a unit's code needs its system.
  if (number && leaf.key === 'code')
    draft.offer(sibling('system'), draft.compute('addValueIfNotEmpty', [value, UCUM], name('system')));
  value = withAbsence(part, value);
  draft.offer(field.path, value);
  return value;
}

function parsed(part: FieldDraft, leaf: PathStep, parent: PathStep | undefined, defaults: Defaults): Value {
  const { draft, field, input, name } = part;
  if (parent?.type.code === 'Identifier' && leaf.key === 'value') {
    return draft.compute('cleanIdentifier', [input, systemOf(part) ?? ''], name('clean'));
  }
  if (field.resourceType === 'Encounter' && field.path === 'period.start') {
    const time = defaults['visit-time'];
    return draft.compute('parseVisitTime', [input, time === 'none' ? '' : time], name('moment'));
  }
  if (requiredConcepts(leaf.element)) {
    const options = field.options?.map(({ answer, code, display }) => ({ answer, code, display }));
    return draft.call('mapAnswer', [input, options], ['system', 'code', 'display', 'text'].map(name))[1];
  }
  if (leaf.type.code === 'boolean') return yesOrNo(part, 'yes');
  const answer = decoded(part);
  if (leaf.key === 'system' && parent && ['Identifier', 'Coding'].includes(parent.type.code))
    return draft.compute('parseSystem', [answer], name('url'));
  if (leaf.type.code === 'xhtml') return draft.compute('toNarrative', [answer], name('narrative'));
  if (parent?.type.code === 'Reference' && leaf.key === 'reference') {
    // Of the many who may take part in a visit, a form's column of bare ids names the practitioner.
    const { targets = [] } = parent.type;
    const type = sole(targets) ?? targets.find((target) => target === 'Practitioner') ?? '';
    return draft.call('referenceTo', [answer, type], [name('reference'), name('id')])[0];
  }
  if (TEXT_TYPES.includes(leaf.type.code) || (parent?.type.code === 'Attachment' && leaf.key === 'url')) return answer;
  const parser = PARSERS[leaf.type.code];
  return parser
    ? draft.compute(parser[0], [answer], name(parser[1]))
    : draft.compute('parseAs', [answer, leaf.type.code], name('parsed'));
}
