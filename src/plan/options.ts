import { groupBy, unique } from '../collections.js';
import { requiredConcepts } from '../fhir/definitions.js';
import type { Coding } from '../fhir/structure.js';
import { codeProblem } from '../fhir/terminology/codes.js';
import { LOINC, SNOMED_CT } from '../fhir/terminology/systems.js';
import { type Option, OptionIndex } from '../functions/options.js';
import { fold, similarName, wordsOf } from '../input/names.js';
import { textOf } from '../input/value.js';
import { foldAnswer } from '../input/yes-no.js';
import { listSome, quote } from '../wording.js';
import type { Destination } from './destination.js';
import { isYesOrNo } from './field-type.js';
import type { Planning, PlanRow } from './planning.js';

const AS_TEXT = '(keep as text)';
const MOST_QUESTIONS_PER_FIELD = 10;
const GENDER_VALUE_SET = 'http://hl7.org/fhir/ValueSet/administrative-gender';
const GENDER_WORDS = { male: ['l', 'm', 'laki-laki', 'laki laki', 'pria'], female: ['f', 'perempuan', 'wanita'] };

/** P is perempuan (female) beside L, and pria (male) beside W. */
function genderOptions({ values }: PlanRow): Option[] {
  const letters = values.some((value) => foldAnswer(value) === 'w')
    ? { male: ['p'], female: ['w'] }
    : { male: [], female: ['p'] };
  return (['male', 'female'] as const).flatMap((code) =>
    [...GENDER_WORDS[code], ...letters[code]].map((answer) => ({ answer, code })),
  );
}

/** The row's options as its element needs them: as concepts, as codes of a required value set, or as labels. */
export function planOptions(entry: PlanRow, destination: Destination, planning: Planning): Option[] {
  const leaf = destination.steps.at(-1);
  const concepts = leaf && requiredConcepts(leaf.element);
  const isCoded = destination.form === 'concept' || destination.form === 'coding' || destination.typeCode === 'code';
  const options = concepts
    ? boundOptions(entry, concepts, leaf.element.binding?.valueSet === GENDER_VALUE_SET, planning)
    : entry.options.map((option) => (isCoded ? withRowSystem(option, entry) : asLabel(option, destination)));
  return options.length === 0 ? options : [...options, ...askAboutStrays(entry, options, planning)];
}

function boundOptions(entry: PlanRow, concepts: Coding[], isGender: boolean, planning: Planning): Option[] {
  const conceptFor = (name: string | undefined): Coding | undefined =>
    concepts.find(({ code, display }) =>
      [code, display].some((known) => known !== undefined && fold(known) === fold(name ?? '')),
    );
  if (entry.options.length === 0) {
    const own = concepts.map((concept): Option => ({ answer: concept.code, ...concept }));
    return isGender ? [...genderOptions(entry), ...own.map(({ answer, code }) => ({ answer, code }))] : own;
  }
  const genders = new OptionIndex(
    isGender ? genderOptions({ ...entry, values: entry.options.map(({ answer }) => answer) }) : [],
  );
  return entry.options.flatMap(({ answer, code, display }) => {
    const meaning = code ?? display ?? answer;
    const concept = conceptFor(meaning) ?? conceptFor(genders.find(meaning)?.code);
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

function asLabel({ answer, display }: Option, { typeCode }: Destination): Option {
  return display === undefined || (typeCode === 'boolean' && !isYesOrNo(display)) ? { answer } : { answer, display };
}

/** The samples' answers, choice by choice, that name no option. */
export function strayAnswers({ values, type }: Pick<PlanRow, 'values' | 'type'>, index: OptionIndex): string[] {
  const answers = values.flatMap((value) => (type === 'multi-select' ? index.split(value) : textOf(value)));
  return answers.filter((answer) => !index.find(answer));
}

/**
 * Asks which option a stray answer means, and returns the answers as further options. Questions are saved and shared,
 * so they quote only what is plainly a label: a short answer that recurs or resembles an option, and holds no long number.
 */
function askAboutStrays(entry: PlanRow, options: Option[], planning: Planning): Option[] {
  const names = options.map(({ answer }) => answer);
  const vocabulary = new Set(options.flatMap(({ answer, display = '' }) => wordsOf(`${answer} ${display}`)));
  const labels = [...groupBy(strayAnswers(entry, new OptionIndex(options)), foldAnswer)]
    .filter(([label, copies]) => {
      const isRelated = similarName(label, names) !== undefined || wordsOf(label).every((word) => vocabulary.has(word));
      return label !== '' && label.length <= 40 && !/\d{3}/.test(label) && (copies.length > 1 || isRelated);
    })
    .map(([label]) => label);
  return labels.slice(0, MOST_QUESTIONS_PER_FIELD).flatMap((label) => {
    const answer = planning.ask(entry.source, {
      kind: 'option',
      question: `Which option does the answer ${quote(label)} mean?`,
      candidates: unique([...names, AS_TEXT]),
      default: AS_TEXT,
      why: 'A code is never guessed.',
    });
    const meant = options.find((option) => option.answer === answer);
    return meant ? { ...meant, answer: label, ...(!meant.code && { display: meant.display ?? meant.answer }) } : [];
  });
}
