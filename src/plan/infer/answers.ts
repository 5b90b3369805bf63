import { groupBy, unique } from '../../collections.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { requiredConcepts } from '../../fhir/definitions.js';
import type { PathStep } from '../../fhir/paths.js';
import type { Coding } from '../../fhir/structure.js';
import { codeProblem } from '../../fhir/terminology/codes.js';
import { LOINC, SNOMED_CT } from '../../fhir/terminology/systems.js';
import type { Option } from '../../functions/options.js';
import { OptionIndex } from '../../functions/options.js';
import { absenceIn } from '../../input/meanings.js';
import { fold, similarName, wordsOf } from '../../input/names.js';
import { textOf } from '../../input/value.js';
import { foldAnswer } from '../../input/yes-no.js';
import { WORDS } from '../../locales/words.js';
import { listSome, quote } from '../../wording.js';
import type { Basis } from '../basis.js';
import { inferred, revise, stated } from '../basis.js';
import { isCompound } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { conceptNamed, meaningOf, ofBinding } from './binding.js';
import { TYPE_OF_ELEMENT } from './field-type.js';
import { legendIn } from './legend.js';
import { sexOptions } from './sexes.js';
import { readYesOrNo } from './yes-or-no.js';

const AS_TEXT = '(keep as text)';
const MOST_QUESTIONS_PER_FIELD = 10;
const GENDER_VALUE_SET = 'http://hl7.org/fhir/ValueSet/administrative-gender';

/** Gives a field its options as its element needs them: as concepts, as codes of a required value set, or as labels. */
export function readAnswers(field: InferredField, planning: Planning): InferredField {
  const { type, form, steps } = field;
  if (isConstantRow(field)) return field;
  const leaf = steps.at(-1) as PathStep;
  const typeCode = form === 'presence' ? 'boolean' : leaf.type.code;
  const isAmount =
    form === 'quantity' || isCompound(form) || type === 'numeric' || (type === 'integer' && typeCode === 'integer');
  if (isAmount && TYPE_OF_ELEMENT[leaf.type.code] !== 'coded') return withoutOptions(field, planning);
  if (typeCode === 'boolean') return readYesOrNo(field, planning);
  const isSex = leaf.element.binding?.valueSet === GENDER_VALUE_SET;
  const entry = { ...field.entry, type, options: isSex ? withLegend(field.entry) : field.entry.options };
  const given = field.basis.answers ?? (entry.options.length > 0 ? stated() : undefined);
  // A unit or a comparator is read together with its number, by the label of its option.
  if (entry.numberRow) return withOptions(field, entry.options, given);
  const concepts = requiredConcepts(leaf.element);
  const isCoded = form === 'concept' || form === 'coding' || typeCode === 'code';
  const bound = concepts ? undefined : ofBinding(field, planning);
  const options = concepts
    ? boundOptions(entry, concepts, isSex, planning)
    : (bound ?? entry.options.map((option) => (isCoded ? withRowSystem(option, entry) : asLabel(option))));
  const matches = options.length === 0 ? [] : askAboutUnlisted(entry, options, planning);
  const basis = matches[0]?.basis;
  const isSpelledOut =
    entry.options.length > 0 && entry.options.every((option) => conceptNamed(concepts ?? [], meaningOf(option)));
  const matched =
    (concepts && !isSpelledOut) || (bound && !given)
      ? inferred("Its answers are matched with R4's codes by their words.")
      : given;
  return withOptions(field, [...options, ...matches.map(({ option }) => option)], basis ?? matched);
}

const withOptions = (field: InferredField, options: Option[], answers: Basis | undefined): InferredField =>
  revise(field, { options: options.length > 0 ? options : undefined }, { answers });

function withoutOptions(field: InferredField, planning: Planning): InferredField {
  const [first] = field.entry.options;
  if (first) {
    const message = `The field is a number, so its options are not used: ${quote(first.answer)} is sent as it is.`;
    planning.warn(field.entry, {
      code: 'options-unused',
      message,
      fix: 'If the numbers are codes, make the type coded.',
    });
  }
  return withOptions(field, [], undefined);
}

function boundOptions(entry: PlanRow, concepts: Coding[], isGender: boolean, planning: Planning): Option[] {
  if (entry.options.length === 0) {
    const own = concepts.map((concept): Option => ({ answer: concept.code, ...concept }));
    return isGender
      ? [...sexOptions(entry, entry.values.map(textOf), planning), ...own.map(({ answer, code }) => ({ answer, code }))]
      : own;
  }
  const genders = new OptionIndex(isGender ? sexOptions(entry, entry.options.map(meaningOf), planning) : []);
  return entry.options.flatMap((option) => {
    const [{ answer }, meaning] = [option, meaningOf(option)];
    const concept =
      conceptNamed(concepts, meaning) ??
      conceptNamed(concepts, genders.find(meaning)?.code ?? (isGender && absenceIn(meaning) ? 'unknown' : ''));
    if (concept) return { answer, ...concept };
    const fix = `Use one of ${listSome(
      concepts.map((known) => known.code),
      12,
    )}.`;
    planning.fail(entry, {
      code: 'code-not-allowed',
      message: `Option ${quote(answer)} means ${quote(meaning)}, which R4 does not allow here.`,
      fix,
    });
    return [];
  });
}

/** `1=O13` is a code where the row names a system and no code. Beside the row's own code, only a check digit proves it. */
function withRowSystem(option: Option, { system, code }: PlanRow): Option {
  const meaning = option.display ?? option.answer;
  if (option.code !== undefined || system === undefined || /\s/.test(meaning)) return option;
  const isCode =
    (code === undefined || system === LOINC || system === SNOMED_CT) && !codeProblem({ system, code: meaning });
  return isCode ? { answer: option.answer, system, code: meaning } : option;
}

const asLabel = ({ answer, display }: Option): Option => (display === undefined ? { answer } : { answer, display });

/** "Sex (1 = male, 2 = female)" needs no options. */
function withLegend({ options, description }: PlanRow): Option[] {
  const legend = legendIn(description);
  const { male, female } = WORDS.people;
  const named = legend.filter(({ display = '' }) => ['male', 'female', ...male, ...female].includes(fold(display)));
  return options.length === 0 && named.length > 1 ? named : options;
}

/** The samples' answers, choice by choice, that name no option. */
export function unlistedAnswers({ values, type }: Pick<PlanRow, 'values' | 'type'>, index: OptionIndex): string[] {
  if (index.other) return [];
  const answers = values.flatMap((value) => (type === 'multi-select' ? index.split(value) : textOf(value)));
  return answers.filter((answer) => !index.find(answer));
}

/**
 * Asks which option an unlisted answer means, and gives those that mean one as further options. Questions are saved and shared,
 * so they quote only what is plainly a label: a short answer that recurs or resembles an option, and holds no long number.
 */
function askAboutUnlisted(entry: PlanRow, options: Option[], planning: Planning): { option: Option; basis: Basis }[] {
  const names = options.map(({ answer }) => answer);
  const vocabulary = new Set(options.flatMap(({ answer, display = '' }) => wordsOf(`${answer} ${display}`)));
  const labels = [...groupBy(unlistedAnswers(entry, new OptionIndex(options)), foldAnswer)]
    .filter(([label, copies]) => {
      const isRelated = similarName(label, names) !== undefined || wordsOf(label).every((word) => vocabulary.has(word));
      return label !== '' && label.length <= 40 && !/\d{3}/.test(label) && (copies.length > 1 || isRelated);
    })
    .map(([label]) => label);
  return labels.slice(0, MOST_QUESTIONS_PER_FIELD).flatMap((label) => {
    const { answer, basis } = planning.ask(entry.source, {
      kind: 'option',
      question: `Which option does the answer ${quote(label)} mean?`,
      candidates: unique([...names, AS_TEXT]),
      default: AS_TEXT,
      why: 'A code is never guessed.',
    });
    const meant = options.find((option) => option.answer === answer);
    return meant
      ? { option: { ...meant, answer: label, ...(!meant.code && { display: meant.display ?? meant.answer }) }, basis }
      : [];
  });
}
