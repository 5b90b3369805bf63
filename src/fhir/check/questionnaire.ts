/** Checks a QuestionnaireResponse against its Questionnaire, when that is loaded or contained. */
import { groupBy } from '../../collections.js';
import { quote } from '../../wording.js';
import { CORE } from '../profiles/canonical.js';
import { isMember } from './bindings.js';
import { Unsupported } from './fhirpath/parse.js';
import { order } from './fhirpath/values.js';
import { Item } from './item.js';
import { resolveReference } from './resolve.js';
import type { Run } from './run.js';
import { boundProblem } from './values.js';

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

const COMPARISONS: Record<string, (gap: number) => boolean> = {
  '>': (gap) => gap > 0,
  '<': (gap) => gap < 0,
  '>=': (gap) => gap >= 0,
  '<=': (gap) => gap <= 0,
};

const extensionOf = (item: Item, name: string): Item | undefined =>
  item
    .get('extension')
    .find((one) => one.text('url')?.endsWith(name))
    ?.one('value');

export function checkResponse(response: Item, run: Run): void {
  const link = response.one('questionnaire');
  if (typeof link?.value !== 'string') return;
  const loaded = run.registry.definition('Questionnaire', link.value);
  const form = loaded ? new Item(loaded, { code: 'Questionnaire' }) : resolveReference(link, run);
  if (form?.type.code === 'Questionnaire') checkItems(response, form, run);
  else {
    const message = `The Questionnaire ${link.value} is not loaded, so the answers are not checked against it.`;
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
    const isEnabled = enablement(question, holder);
    const isAnswered = items.some((item) => item.fields.answer ?? item.fields.item);
    if (isEnabled && isFinished && question.fields.required && !isAnswered) {
      failAt(items[0] ?? holder, run, `The item ${name} is required, and has no answer.`);
    }
    if (isEnabled === false && items[0] && isAnswered) failAt(items[0], run, `The item ${name} is not enabled.`);
    if (items[1] && !question.fields.repeats) failAt(items[1], run, `The item ${name} does not repeat.`);
    for (const item of items) checkItem(item, question, run);
  }
}

function checkItem(item: Item, question: Item, run: Run): void {
  const answers = item.get('answer');
  if (answers[1] && !question.fields.repeats) failAt(answers[1], run, 'This question takes only one answer.');
  if (question.text('type') === 'group' || item.fields.item) checkItems(item, question, run);
  for (const answer of answers) {
    const value = answer.one('value');
    const fault = value && answerFault(value, question, run);
    if (fault) failAt(value, run, fault);
    checkItems(answer, question, run);
  }
}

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
  if (url && !isFreeText) {
    const contained = question.resource.get('contained').find((one) => `#${one.text('id')}` === url);
    const verdict = isMember(
      value,
      contained ? run.registry.valueSetFrom(contained.fields) : run.registry.valueSet(url),
    );
    if (verdict === false) return `The answer is not in the value set ${url}.`;
    const message = `The value set ${url} cannot be expanded here, so answers that must be in it are not checked.`;
    if (!verdict) run.skip(value, { code: 'value-set-unchecked', message });
  }
  return limitFault(value, question, run);
}

function limitFault(value: Item, question: Item, run: Run): string | undefined {
  const limit = (name: string): unknown => extensionOf(question, CORE + name)?.value;
  if (typeof value.value === 'string') {
    const { length } = [...value.value];
    const [least, most] = [limit('minLength'), question.fields.maxLength];
    if (length < Number(least)) return `The answer must have at least ${least} characters.`;
    if (length > Number(most)) return `The answer must have at most ${most} characters.`;
  }
  const [least, most] = [limit('minValue'), limit('maxValue')];
  const tooLow = least === undefined ? undefined : boundProblem(value, least, 'least', run);
  return (tooLow ?? (most === undefined ? undefined : boundProblem(value, most, 'most', run)))?.message;
}

function isSame(a: Item, b: Item): boolean {
  const parts = { Coding: ['system', 'code'], Reference: ['reference'], Quantity: ['value', 'code'] }[a.type.code];
  return parts ? parts.every((name) => a.fields[name] === b.fields[name]) : a.value === b.value;
}

/** Nothing when it cannot be told, as with an expression of Structured Data Capture. */
function enablement(question: Item, holder: Item): boolean | undefined {
  if (extensionOf(question, 'enableWhenExpression')) return undefined;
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
