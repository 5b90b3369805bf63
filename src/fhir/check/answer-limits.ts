/** The limits that a question sets on each of its answers, nearly all of them by extensions. */
import { isResourceType } from '../definitions.js';
import { CORE } from '../profiles/canonical.js';
import { isMember } from './bindings.js';
import type { Item } from './item.js';
import { digitsAt } from './json.js';
import { targetTypeOf } from './references.js';
import type { Run } from './run.js';
import { boundProblem, textProblem } from './values.js';

type AnswerLimit = (value: Item, question: Item, run: Run) => string | undefined;

const SDC = 'http://hl7.org/fhir/uv/sdc/StructureDefinition/sdc-questionnaire-';

const extensionValues = (holder: Item, url: string): Item[] =>
  holder.get('extension').flatMap((one) => (one.text('url') === url ? one.get('value') : []));

const settings = (question: Item, name: string): unknown[] =>
  extensionValues(question, CORE + name).map(({ value }) => value);

export const setting = (holder: Item, name: string): unknown => settings(holder, name)[0];

/** Nothing for a set that cannot be expanded, which is reported as unchecked. */
export function valueSetFault(value: Item, url: string, question: Item, run: Run): string | undefined {
  const contained = question.resource.get('contained').find((one) => `#${one.text('id')}` === url);
  const verdict = isMember(value, contained ? run.registry.valueSetFrom(contained.fields) : run.registry.valueSet(url));
  const message = `The value set ${url} cannot be expanded here, so answers that must be in it are not checked.`;
  if (verdict === undefined) run.skip(value, { code: 'value-set-unchecked', message });
  return verdict === false ? `The answer is not in the value set ${url}.` : undefined;
}

const text: AnswerLimit = (value, question, run) => {
  if (typeof value.value !== 'string') return undefined;
  const rules = {
    minLength: Number(setting(question, 'minLength') ?? 0),
    maxLength: Number(question.fields.maxLength ?? 0),
    regex: setting(question, 'regex')?.toString(),
  };
  return textProblem(value, value.value, rules, run)?.message;
};

const bound =
  (url: string, side: 'least' | 'most'): AnswerLimit =>
  (value, question, run) => {
    const [limit] = extensionValues(question, url);
    return limit && boundProblem(value, limit.value, side, run)?.message;
  };

const decimalPlaces: AnswerLimit = ({ type, value, parent, fields }, question) => {
  const most = Number(setting(question, 'maxDecimalPlaces'));
  const written =
    type.code === 'Quantity'
      ? (digitsAt(fields, 'value') ?? fields.value)
      : type.code === 'decimal' && (digitsAt(parent?.fields, 'valueDecimal') ?? value);
  const [, fraction = '', exponent = 0] = /(?:\.(\d+))?(?:e([+-]?\d+))?$/i.exec(String(written)) ?? [];
  return fraction.length - Number(exponent) > most ? `The answer must have at most ${most} decimal places.` : undefined;
};

const unit: AnswerLimit = (value, question, run) => {
  if (value.type.code !== 'Quantity') return undefined;
  const options = extensionValues(question, `${CORE}questionnaire-unitOption`);
  const isGiven = (option: Item): boolean => ['system', 'code'].every((name) => option.text(name) === value.text(name));
  if (options.length > 0 && !options.some(isGiven)) {
    return `The unit must be ${options.map((option) => option.text('code')).join(' or ')}.`;
  }
  const url = setting(question, 'questionnaire-unitValueSet');
  if (typeof url !== 'string') return undefined;
  return value.text('code') ? valueSetFault(value, url, question, run) : `The unit needs a code of ${url}.`;
};

const attachment: AnswerLimit = (value, question) => {
  if (value.type.code !== 'Attachment') return undefined;
  const types = settings(question, 'mimeType');
  if (types.length > 0 && !types.includes(value.text('contentType')?.split(';')[0]?.trim())) {
    return `The attachment must be of the type ${types.join(' or ')}.`;
  }
  const most = Number(setting(question, 'maxSize'));
  const size = Number(value.fields.size ?? Buffer.from(value.text('data') ?? '', 'base64').length);
  return size > most ? `The attachment must have at most ${most} bytes, and has ${size}.` : undefined;
};

const target: AnswerLimit = (value, question, run) => {
  if (value.type.code !== 'Reference') return undefined;
  const [, named] =
    /(?:^|\/)([A-Z][A-Za-z]+)\/[\w.-]+(?:\/_history\/[\w.-]+)?$/.exec(value.text('reference') ?? '') ?? [];
  if (named && !isResourceType(named)) return `The answer refers to a ${named}, which is no resource type of R4.`;
  const types = settings(question, 'questionnaire-referenceResource');
  const type = types.length > 0 && targetTypeOf(value, run);
  return type && !types.includes(type) ? `The answer must refer to a ${types.join(' or ')}, not a ${type}.` : undefined;
};

const LIMITS: AnswerLimit[] = [
  text,
  unit,
  bound(`${CORE}minValue`, 'least'),
  bound(`${CORE}maxValue`, 'most'),
  bound(`${SDC}minQuantity`, 'least'),
  bound(`${SDC}maxQuantity`, 'most'),
  decimalPlaces,
  attachment,
  target,
];

export const limitFault: AnswerLimit = (value, question, run) =>
  LIMITS.reduce<string | undefined>((fault, limit) => fault ?? limit(value, question, run), undefined);
