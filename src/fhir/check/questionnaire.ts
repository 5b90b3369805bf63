/** Checks a QuestionnaireResponse against its Questionnaire, when that is at hand. */
import { groupBy } from '../../collections.js';
import { quote } from '../../wording.js';
import { every } from '../profiles/value-sets.js';
import { limitFault, setting, valueSetFault } from './answer-limits.js';
import { Unsupported } from './fhirpath/parse.js';
import { order } from './fhirpath/values.js';
import { checkFormConstraints, isEnabledByExpression } from './form-expressions.js';
import { Item } from './item.js';
import { reportWrongType } from './references.js';
import { resolveReference } from './resolve.js';
import type { Run } from './run.js';

const ANSWER_TYPES: Record<string, string[]> = {
  group: [],
  display: [],
  text: ['string'],
  url: ['uri'],
  choice: ['Coding', 'string', 'integer', 'date', 'time', 'Reference'],
  'open-choice': ['Coding', 'string', 'integer', 'date', 'time', 'Reference'],
  attachment: ['Attachment'],
  reference: ['Reference'],
  quantity: ['Quantity'],
};

const OTHER_DEFINITIONS = ['StructureDefinition', 'ValueSet', 'CodeSystem'] as const;

const COMPARISONS: Record<string, (gap: number) => boolean> = {
  '>': (gap) => gap > 0,
  '<': (gap) => gap < 0,
  '>=': (gap) => gap >= 0,
  '<=': (gap) => gap <= 0,
};

/** The Questionnaire that is loaded, contained, or in the same Bundle. */
function formAt(link: Item, canonical: string, run: Run): Item | undefined {
  const loaded = run.registry.definition('Questionnaire', canonical);
  if (loaded) return new Item(loaded, { code: 'Questionnaire' });
  const isMeant = (one: Item): boolean =>
    one.type.code === 'Questionnaire' &&
    [one.text('url'), `${one.text('url')}|${one.text('version')}`].includes(canonical);
  return resolveReference(link, run) ?? run.document.resources.find(isMeant);
}

export function checkResponse(response: Item, run: Run): void {
  const link = response.one('questionnaire');
  if (typeof link?.value !== 'string') return;
  const url = link.value;
  const form = formAt(link, url, run);
  const type = form?.type.code ?? OTHER_DEFINITIONS.find((other) => run.registry.definition(other, url));
  if (form && type === 'Questionnaire') {
    checkItems(response, form, run);
    checkFormConstraints(response, form, run);
  } else if (type) reportWrongType(link, type, ['Questionnaire'], run);
  else {
    const message = `The Questionnaire ${url} is not loaded, so the answers are not checked against it.`;
    run.skip(link, { code: 'questionnaire-unchecked', message, fix: 'Give it with --ig.' });
  }
}

const failAt = ({ path }: Item, run: Run, message: string): void => run.fail(path, 'invalid-answer', message);

function checkItems(holder: Item, asked: Item, run: Run): void {
  const questions = asked.get('item');
  const given = groupBy(holder.get('item'), (item) => item.text('linkId'));
  let furthest = -1;
  for (const item of holder.get('item')) {
    const linkId = item.text('linkId');
    const position = questions.findIndex((question) => question.text('linkId') === linkId);
    if (position === -1) failAt(item, run, `The Questionnaire has no item ${quote(linkId ?? '')} at this place.`);
    else if (position < furthest) failAt(item, run, 'The items must be in the order of the Questionnaire.');
    furthest = Math.max(furthest, position);
  }
  const isFinished = /^(completed|amended)$/.test(holder.resource.text('status') ?? '');
  for (const question of questions) {
    const name = quote(question.text('linkId') ?? '');
    const items = given.get(question.text('linkId')) ?? [];
    const isAnswered = items.some((item) => item.fields.answer ?? item.fields.item);
    if (items.length === 0 && !(isFinished && question.fields.required)) continue;
    const isEnabled = every([enablement(question, holder), isEnabledByExpression(question, items[0] ?? holder, run)]);
    if (isEnabled && isFinished && question.fields.required && !isAnswered) {
      failAt(items[0] ?? holder, run, `The item ${name} is required, and has no answer.`);
    }
    if (isEnabled === false && items[0] && isAnswered) failAt(items[0], run, `The item ${name} is not enabled.`);
    if (items[1] && !question.fields.repeats) failAt(items[1], run, `The item ${name} does not repeat.`);
    const fault = items[0] && countFault(items, question, isFinished && isEnabled === true);
    if (items[0] && fault) failAt(items[0], run, `The item ${name} ${fault}.`);
    for (const item of items) checkItem(item, question, run);
  }
}

/** A group occurs as items, and a question as answers. Too few are a fault only once they are due. */
function countFault(items: readonly Item[], question: Item, isDue: boolean): string | undefined {
  const { length } = question.text('type') === 'group' ? items : items.flatMap((item) => item.get('answer'));
  const [least, most] = [setting(question, 'questionnaire-minOccurs'), setting(question, 'questionnaire-maxOccurs')];
  if (isDue && length < Number(least)) return `has ${length} of the ${least} repetitions that it needs`;
  return length > Number(most) ? `has ${length} repetitions, and takes at most ${most}` : undefined;
}

function checkItem(item: Item, question: Item, run: Run): void {
  const answers = item.get('answer');
  if (answers[1] && !question.fields.repeats) failAt(answers[1], run, 'This question takes only one answer.');
  if (question.text('type') === 'group' || item.fields.item) checkItems(item, question, run);
  checkFormConstraints(item, question, run);
  for (const answer of answers) {
    const value = answer.one('value');
    const fault = value && answerFault(value, question, run);
    if (fault) failAt(value, run, fault);
    if (value && answers.length > 1 && isExclusive(value, question)) {
      failAt(answer, run, 'This option excludes every other answer.');
    }
    checkItems(answer, question, run);
  }
}

const isExclusive = (value: Item, question: Item): boolean =>
  question
    .get('answerOption')
    .filter((option) => setting(option, 'questionnaire-optionExclusive') === true)
    .some((option) => option.get('value').some((one) => isSame(one, value)));

function answerFault(value: Item, question: Item, run: Run): string | undefined {
  const kind = question.text('type') ?? '';
  if (!(Object.hasOwn(ANSWER_TYPES, kind) ? ANSWER_TYPES[kind] : [kind])?.includes(value.type.code)) {
    return `An item of type ${kind} cannot have a ${value.type.code} as its answer.`;
  }
  const isFreeText = kind === 'open-choice' && value.text('code') === undefined;
  const options = question.get('answerOption').flatMap((option) => option.get('value'));
  if (!isFreeText && options.length > 0 && !options.some((option) => isSame(option, value))) {
    return 'The answer is not among the options of the question.';
  }
  const url = question.text('answerValueSet');
  const outside = url && !isFreeText ? valueSetFault(value, url, question, run) : undefined;
  return outside ?? limitFault(value, question, run);
}

function isSame(a: Item, b: Item): boolean {
  const parts = { Coding: ['system', 'code'], Reference: ['reference'], Quantity: ['value', 'code'] }[a.type.code];
  return parts ? parts.every((name) => a.fields[name] === b.fields[name]) : a.value === b.value;
}

/** Nothing when it cannot be told. */
function enablement(question: Item, holder: Item): boolean | undefined {
  try {
    const verdicts = question.get('enableWhen').map((condition) => isMet(condition, holder));
    return question.text('enableBehavior') === 'any' && verdicts.length > 0
      ? verdicts.includes(true)
      : !verdicts.includes(false);
  } catch (thrown) {
    if (thrown instanceof Unsupported) return undefined;
    throw thrown;
  }
}

function isMet(condition: Item, holder: Item): boolean {
  const answers = nearestAnswers(condition.text('question'), holder);
  const wanted = condition.one('answer');
  const operator = condition.text('operator') ?? '';
  if (!wanted) return true;
  if (operator === 'exists') return answers.length > 0 === wanted.value;
  if (operator === '=' || operator === '!=') return answers.some((one) => isSame(one, wanted) === (operator === '='));
  return answers.some((one) => COMPARISONS[operator]?.(order(one, wanted) ?? Number.NaN));
}

/** Within a repeating group, a condition means the question of the same repetition. */
function nearestAnswers(linkId: string | undefined, holder: Item): readonly Item[] {
  const within = (item: Item): Item[] => [item, ...[...item.get('item'), ...item.get('answer')].flatMap(within)];
  const found = within(holder).find((item) => item.text('linkId') === linkId);
  if (found) return found.get('answer').flatMap((answer) => answer.get('value'));
  return holder.isResource || !holder.parent ? [] : nearestAnswers(linkId, holder.parent);
}
