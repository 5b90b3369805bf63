import { unique } from '../../collections.js';
import type { Option } from '../../functions/options.js';
import type { Value } from '../../input/value.js';
import { foldAnswer, readYesNo } from '../../input/yes-no.js';
import { WORDS } from '../../locales/words.js';
import type { PlanRow } from '../row.js';

/** How a test says whether a condition is there. */
const RESULTS = { yes: WORDS.answers.positive, no: WORDS.answers.negative };

const resultOf = (answer: Value): 'yes' | 'no' | undefined =>
  (['yes', 'no'] as const).find((verdict) => RESULTS[verdict].includes(foldAnswer(answer).replaceAll('_', ' ')));

/** "None" beside "mild" and "severe" is no verdict: those answers describe the condition. */
const isVerdict = (answer: Value): boolean => readYesNo(answer).value === true || resultOf(answer) !== undefined;

/** Whether the answers say if the row's own code holds, though some may be neither yes nor no, such as "unknown". */
export function givesVerdicts({ options, values }: Pick<PlanRow, 'options' | 'values'>): boolean {
  if (options.length > 0)
    return options.every(({ code }) => !code) && options.some(({ answer, display }) => isVerdict(display ?? answer));
  const clear = values.filter((value) => isVerdict(value) || readYesNo(value).value === false);
  return clear.some(isVerdict) && clear.length >= values.length / 2;
}

/** The options of a yes-or-no field, with each test result as the yes or no that it means. */
export function verdictOptions({ options, values }: Pick<PlanRow, 'options' | 'values'>): Option[] {
  const plain = values.filter((value) => readYesNo(value).value !== undefined).map(foldAnswer);
  const usual = values.some(resultOf) ? unique([...RESULTS.yes, ...RESULTS.no, ...WORDS.answers.plain, ...plain]) : [];
  const given = options.length > 0 ? options : usual.map((answer): Option => ({ answer }));
  return given.map((option) => {
    const verdict = resultOf(option.display ?? option.answer);
    return verdict ? { answer: option.answer, display: verdict } : option;
  });
}
