import { codeProblem } from '../fhir/terminology/codes.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { canonicalSystem, ICD_10, ICD_10_CM, LOINC, SNOMED_CT } from '../fhir/terminology/systems.js';
import { isVitalSign } from '../fhir/vital-signs.js';
import { isBlank, listOf, textOf, type Value } from '../input/value.js';
import { quote } from '../wording.js';
import { defineFunction, type FunctionContext, readOrWarn } from './define.js';
import { indexOptions, outsideOptions } from './options.js';

export const EXAMPLE_OPTIONS = [
  { answer: 'head', system: SNOMED_CT, code: '70028003', display: 'Vertex presentation' },
];

type ConceptOutputs = [system: Value, code: Value, display: Value, text: Value];

const onlyText = (text: Value): ConceptOutputs => [undefined, undefined, undefined, text];

export function conceptFor(answer: Value, table: Value, context: FunctionContext): ConceptOutputs {
  if (isBlank(answer)) return onlyText(undefined);
  const index = indexOptions(table);
  const option = index.find(answer) ?? index.other;
  // The code for any other answer does not say which it was.
  const text = option === index.other ? textOf(answer) : undefined;
  if (option?.code) return [option.system, option.code, option.display, text];
  if (!option && index.options.length > 0) context.warn(outsideOptions(answer, index));
  return onlyText(option?.display ?? textOf(answer));
}

export const mapAnswer = defineFunction({
  description: 'The concept that an answer stands for. An answer without a code comes back as text.',
  inputs: ['answer', 'options'],
  outputs: ['system', 'code', 'display', 'text'],
  carries: { code: 'answer', text: 'answer' },
  example: { input: ['Head', EXAMPLE_OPTIONS], output: [SNOMED_CT, '70028003', 'Vertex presentation'] },
  run: conceptFor,
});

export const decodeAnswer = defineFunction({
  description:
    "An answer's code, or its label when it has no code. An answer outside the options stays as it is, with a warning.",
  inputs: ['answer', 'options'],
  outputs: ['meaning'],
  carries: { meaning: 'answer' },
  example: { input: ['P', [{ answer: 'P', code: 'female' }]], output: ['female'] },
  run: (answer, options, context) => {
    const [, code, , text] = conceptFor(answer, options, context);
    return [code ?? text];
  },
});

/** Billing systems leave the dot out, and some fill a category of ICD-10 up to four places with an X. */
function withIcdDot(typed: string, system: string): string {
  const code = typed.toUpperCase();
  return (system === ICD_10 ? code.replace(/(?<=^[A-Z]\d\d)\.?X$/, '') : code).replace(
    /^([A-Z]\d[\dA-Z])(?=[\dA-Z]{1,4}[*†]?$)/,
    '$1.',
  );
}

function codeIn(answer: Value, system: Value, context: FunctionContext): [code: Value, text: Value] | [] {
  const text = textOf(answer);
  if (text === '') return [];
  const [, typed = text, name] = /^([^\s:|]*\d[^\s:|]*)(?:\s+[-–]\s+|\s*[:|]\s*|\s+)(\p{L}{2}.*)$/su.exec(text) ?? [];
  const code = system === ICD_10 || system === ICD_10_CM ? withIcdDot(typed, system) : typed;
  const cause = /\s/.test(code)
    ? `${quote(text)} is not one code.`
    : codeProblem({ system: textOf(system), code })?.message;
  if (cause === undefined) return [code, name];
  context.warn({ code: 'not-a-code', message: `${cause} It is kept as text.` });
  return [undefined, text];
}

export const parseCode = defineFunction({
  description:
    'A code that the record itself holds, perhaps followed by its name. What cannot be a code of the system comes back as text, with a warning.',
  inputs: ['answer', 'system'],
  outputs: ['code', 'text'],
  carries: { code: 'answer', text: 'answer' },
  example: { input: ['o13 - Gestational hypertension', ICD_10], output: ['O13', 'Gestational hypertension'] },
  run: codeIn,
});

function systemIn(given: Value, context: FunctionContext): string | undefined {
  return readOrWarn(given, context, () => {
    const system = canonicalSystem(textOf(given));
    const message = `${quote(textOf(given))} is neither a URL nor the name of a known system.`;
    return system === undefined ? { problem: { code: 'unknown-code-system', message } } : { value: system };
  });
}

export const parseSystem = defineFunction({
  description: 'The URL of a system, from its label or its URL. Anything else gives nothing, and a warning.',
  inputs: ['system'],
  outputs: ['url'],
  example: { input: ['ICD-10'], output: [ICD_10] },
  run: (system, context) => [systemIn(system, context)],
});

export const parseCoding = defineFunction({
  description:
    'As `parseCode`, where the record gives the system too. Without a system the answer is text, with a warning.',
  inputs: ['answer', 'system'],
  outputs: ['system', 'code', 'text'],
  carries: { code: 'answer', text: 'answer' },
  example: { input: ['O13', ICD_10], output: [ICD_10, 'O13'] },
  run: (answer, system, context) => {
    if (isBlank(answer)) return [];
    if (isBlank(system)) {
      context.warn({ code: 'not-a-code', message: `${quote(textOf(answer))} has no system. It is kept as text.` });
      return [undefined, undefined, textOf(answer)];
    }
    const [code, text] = codeIn(answer, system, context);
    return [code && system, code, text];
  },
});

export const vitalSignCategory = defineFunction({
  description:
    'The category that R4 requires of a vital sign, for a code that the record gives. Any other code gives nothing.',
  inputs: ['code', 'system'],
  outputs: ['category'],
  example: { input: ['8867-4', LOINC], output: ['vital-signs'] },
  run: (code, system) => {
    const coding = { system: textOf(system), code: textOf(code) };
    return isVitalSign(coding) || measureOf(coding)?.category === 'vital-signs' ? ['vital-signs'] : [];
  },
});

export const splitChoices = defineFunction({
  description:
    'The choices of a multi-select answer, as a list for forEach. A choice that `options` lists with a data-absent `reason` is left out.',
  inputs: ['answer', 'options'],
  outputs: ['choices'],
  carries: { choices: 'answer' },
  example: { input: ['fever cough', [{ answer: 'fever' }, { answer: 'cough' }]], output: [['fever', 'cough']] },
  run: (answer, options) => [indexOptions(options).split(answer)],
});

export const addChoice = defineFunction({
  description:
    'The choices, and this one too when the guard is not empty. A text under "Other" counts without its tick.',
  inputs: ['choices', 'choice', 'guard'],
  outputs: ['choices'],
  carries: { choices: 'choices' },
  example: { input: [['fever'], 'other', 'Itching'], output: [['fever', 'other']] },
  run: (choices, choice, guard) => [
    isBlank(guard) || listOf(choices).includes(choice) ? choices : [...listOf(choices), choice],
  ],
});

export const atLeastOne = defineFunction({
  description: 'The list, or one empty item in place of none, so that forEach still gives a resource.',
  inputs: ['list'],
  outputs: ['items'],
  carries: { items: 'list' },
  example: { input: [[]], output: [['']] },
  run: (list) => [isBlank(list) ? [''] : listOf(list)],
});

export const ifChosen = defineFunction({
  description: 'The value when the answer is among the choices.',
  inputs: ['choices', 'answer', 'value'],
  outputs: ['chosen'],
  example: { input: [['fever', 'cough'], 'fever', '386661006'], output: ['386661006'] },
  run: (choices, answer, value) => (listOf(choices).includes(textOf(answer)) ? [value] : []),
});

export const otherChoices = defineFunction({
  description: 'The choices that have no code, as one text. Warns of those outside the options.',
  inputs: ['choices', 'options'],
  outputs: ['text'],
  example: { input: [['head', 'oblique'], EXAMPLE_OPTIONS], output: ['oblique'] },
  run: (choices, options, context) => [
    textOf(listOf(choices).map((choice) => conceptFor(choice, options, context)[3])),
  ],
});
