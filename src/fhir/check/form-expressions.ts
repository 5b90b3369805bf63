/** The FHIRPath that a Questionnaire holds in extensions, evaluated on a response as Structured Data Capture says. */
import { messageOf } from '../../finding.js';
import { CORE } from '../profiles/canonical.js';
import type { Verdict } from '../profiles/value-sets.js';
import { evaluateWithEngine } from './fhirpath/engine.js';
import type { Item } from './item.js';
import type { Run } from './run.js';

const ENABLE_WHEN = /\/(sdc-)?questionnaire-enableWhenExpression$/;
const CONSTRAINTS = [`${CORE}questionnaire-constraint`, `${CORE}targetConstraint`];

const extensionsOf = (item: Item, isWanted: (url: string) => boolean): Item[] =>
  item.get('extension').filter((one) => isWanted(one.text('url') ?? ''));

function fhirPathOf(expression: Item): string {
  if (typeof expression.value === 'string') return expression.value;
  const text = expression.text('expression');
  if (text === undefined || expression.text('language') !== 'text/fhirpath') throw new Error('it is not FHIRPath');
  return text;
}

/** The item of the response that answers `question`, from `answered` upwards, or else the response. */
function counterpartOf(question: Item, answered: Item): Item {
  if (answered.isResource || answered.text('linkId') === question.text('linkId')) return answered;
  return counterpartOf(question, answered.parent ?? answered.resource);
}

/** The variables of a question and of all that holds it, the outermost first. */
function variablesOf(question: Item): { variable: Item; owner: Item }[] {
  const outer = question.isResource || !question.parent ? [] : variablesOf(question.parent);
  const own = extensionsOf(question, (url) => url === `${CORE}variable`).flatMap((one) => one.get('value'));
  return [...outer, ...own.map((variable) => ({ variable, owner: question }))];
}

/** Only the variables that an expression names are evaluated, since others may need a server. */
function evaluate(expression: Item, question: Item, context: Item, visible = variablesOf(question)): unknown[] {
  const text = fhirPathOf(expression);
  const names = new Set(text.match(/(?<=%[`']?)[\w-]+/g)?.flatMap((name) => [name, name.split('-')[0]]));
  const values: Record<string, unknown> = { questionnaire: question.resource.value, qitem: question.value };
  for (const [at, { variable, owner }] of visible.entries()) {
    const name = variable.text('name') ?? '';
    if (names.has(name)) values[name] = evaluate(variable, owner, counterpartOf(owner, context), visible.slice(0, at));
  }
  return evaluateWithEngine(text, context, context.resource, values);
}

/** Nothing when it cannot be evaluated, which is reported as unchecked. */
function holds(expression: Item, question: Item, context: Item, run: Run): Verdict {
  try {
    const [first, ...others] = evaluate(expression, question, context);
    return others.length > 0 || (first !== undefined && first !== false);
  } catch (thrown) {
    const cause = messageOf(thrown).split('\n')[0]?.slice(0, 200).replace(/\.$/, '');
    run.skip(context, {
      code: 'rule-unchecked',
      message: `An expression of the Questionnaire is not checked: ${cause}.`,
    });
    return undefined;
  }
}

/** `context` is the question's item in the response, or else what would hold it. True for a question without one. */
export function isEnabledByExpression(question: Item, context: Item, run: Run): Verdict {
  const expression = extensionsOf(question, (url) => ENABLE_WHEN.test(url))[0]?.one('value');
  return expression ? holds(expression, question, context, run) : true;
}

/** Holds a response to its Questionnaire's constraints, or one of its items to those of the question. */
export function checkFormConstraints(answered: Item, asked: Item, run: Run): void {
  for (const constraint of extensionsOf(asked, (url) => CONSTRAINTS.includes(url))) {
    const part = (name: string): Item | undefined => extensionsOf(constraint, (url) => url === name)[0]?.one('value');
    const expression = part('expression');
    if (!expression || holds(expression, asked, answered, run) !== false) continue;
    const human = String(part('human')?.value ?? 'A constraint of the Questionnaire is broken').replace(/\.$/, '');
    const problem = { code: 'invalid-answer', message: `${human} (${part('key')?.value}).` };
    if (part('severity')?.value === 'warning') run.warn(answered.path, problem);
    else run.fail(answered.path, problem.code, problem.message);
  }
}
