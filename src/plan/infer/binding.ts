import { unique } from '../../collections.js';
import type { Coding } from '../../fhir/structure.js';
import type { Option } from '../../functions/options.js';
import { absenceIn } from '../../input/meanings.js';
import { fold } from '../../input/names.js';
import { textOf } from '../../input/value.js';
import { listSome } from '../../wording.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';

/** Answers that are codes of a value set which R4 gives their element, and does not require. */

/** By system, the letters that mean the same in every laboratory. A and B may be alto and bajo, and R rendah. */
const PLAIN_LETTERS: Record<string, readonly string[]> = {
  'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation': ['H', 'HH', 'L', 'LL', 'N'],
};

export const meaningOf = ({ answer, code, display }: Option): string => code ?? display ?? answer;

export const conceptNamed = (concepts: readonly Coding[], name = ''): Coding | undefined =>
  concepts.find(({ code, display }) =>
    [code, display].some((known) => known !== undefined && fold(known) === fold(name)),
  );

const asOption = (concept: Coding): Option => ({ answer: concept.code, ...concept });

/** The concept that an answer names beyond doubt. A letter or a number may be the form's own. */
function plainlyNamed(concepts: readonly Coding[], name: string): Coding | undefined {
  const concept = conceptNamed(concepts, name);
  const isPlain = /\p{L}{3}/u.test(name) || PLAIN_LETTERS[concept?.system ?? '']?.includes(concept?.code ?? '');
  return isPlain ? concept : undefined;
}

/** The field's options, with the codes that they or its answers name. Nothing when the value set has no say. */
export function ofBinding(field: InferredField, planning: Planning): Option[] | undefined {
  const { form, type, steps, entry } = field;
  const { valueSet, strength } = steps.at(-1)?.element.binding ?? {};
  const isConcept = form === 'concept' && type === 'coded' && (strength === 'extensible' || strength === 'preferred');
  if (!(form === 'coding' || isConcept) || valueSet === undefined || entry.system || entry.systemField)
    return undefined;
  const concepts = planning.conventions.standards.registry.expand(valueSet);
  if (!concepts) return undefined;
  const named = isConcept ? plainlyNamed : conceptNamed;
  if (entry.options.length > 0)
    return entry.options.map((option) => (option.code ? option : { ...option, ...named(concepts, meaningOf(option)) }));
  if (isConcept) return ofAnswers(field, concepts, planning);
  // A Coding has no text, so a label that is a code, as IMP of a visit's class, is that code.
  return entry.values.some((value) => conceptNamed(concepts, textOf(value))) ? concepts.map(asOption) : undefined;
}

/** The answers are read as a set: all are codes, or none is. */
function ofAnswers({ entry }: InferredField, concepts: readonly Coding[], planning: Planning): Option[] | undefined {
  const answers = unique(entry.values.map(textOf)).filter((answer) => /[\p{L}\d]/u.test(answer) && !absenceIn(answer));
  const found = unique(answers.flatMap((answer) => conceptNamed(concepts, answer) ?? []));
  if (found.length === 0) return undefined;
  if (answers.every((answer) => plainlyNamed(concepts, answer)))
    return concepts.filter((it) => found.includes(it) || plainlyNamed([it], it.code)).map(asOption);
  planning.warn(entry, {
    code: 'codes-as-text',
    message: `Some answers look like R4's codes ${listSome(found.map(({ code, display }) => `${code} (${display})`))}, and may mean something else, so all are sent as text.`,
    fix: `Say what they mean in the column "options". If all are such codes, put ${found[0]?.system} in "code_system". To keep the text, make the type text.`,
  });
  return undefined;
}
