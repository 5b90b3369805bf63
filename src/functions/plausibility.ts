import type { Scale } from '../fhir/terminology/limits.js';
import type { Problem } from '../finding.js';
import { quote } from '../wording.js';

/** What people type for a number that they do not have: 99, 999, 8888, 99.9, -1. Whether it is one, the column shows. */
export const looksLikeStandIn = (text: string): boolean => /^(-?(9+[5-9]|77+|88+)(\.[09]+)?|-[1789])$/.test(text);

/** A number, as the record wrote it and as it would be sent. */
export interface Measured {
  amount: number;
  written: string;
  /** Its Observation cannot be sent without a value. */
  isRequired?: boolean;
}

/** Nothing for a usual value. An impossible one is `withheld`. */
export function judgeAmount(measured: Measured, scale: Scale, age?: number): Problem | undefined {
  const { amount, written, isRequired = scale.isRequired } = measured;
  const { usual, possible, whom } = scale.at(age);
  if (amount >= usual[0] && amount <= usual[1]) return undefined;
  const isImpossible = amount < possible[0] || amount > possible[1];
  // A birth weight of 9999 g has been measured, and far more often typed.
  const withheld = isImpossible || /^(99+|99+[6-8])(\.9+)?$/.test(written);
  const unit = /^(1|\{.*\})?$/.test(scale.unit) ? '' : ` ${scale.unit}`;
  const isAsWritten = Number(written.replace(',', '.')) === amount;
  const value = `${isAsWritten ? '' : `In ${quote(written)}, `}${amount}${unit}`;
  const [lowest, highest] = isImpossible ? possible : usual;
  const what = `${isImpossible ? 'no possible' : withheld ? 'a row of nines, and no usual' : 'an unusual'} ${scale.name}${whom ? ` for ${whom}` : ''}`;
  const check = whom
    ? 'Check the value, the birth date, and the row\'s "unit" and "subject".'
    : 'Check the value, and the row\'s "unit".';
  const absence = isRequired ? 'Its Observation needs a value, so it is left out.' : 'It is sent as absent.';
  return {
    code: 'implausible-value',
    message: `${value} is ${what}: values lie between ${lowest} and ${highest}. ${withheld ? absence : 'It is sent all the same.'}`,
    fix:
      looksLikeStandIn(written) || amount === 0
        ? `If it means "not measured", put ${written}=not-performed in the column "missing".`
        : check,
    withheld,
  };
}
