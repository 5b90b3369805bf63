import { groupBy, sole, unique } from '../../collections.js';
import type { Problem } from '../../finding.js';
import { WORDS } from '../../locales/words.js';
import { quote } from '../../wording.js';
import type { Coding } from '../structure.js';
import { branchOf, type Concept, describeConcept, type HeldCodes, nameKey } from './code-table.js';
import { semanticTag } from './semantic-tags.js';
import { LOINC, labelOfSystem } from './systems.js';
import { TOPICS, type Topic, topicOf } from './topics.js';

function shortens(key: string, name: string): boolean {
  const [words, whole] = [key.split(' '), nameKey(name).split(' ')];
  // A name that loses a negation is not shortened, but reversed.
  const keepsSense = whole.every((word) => !WORDS.answers.negation.includes(word) || words.includes(word));
  return keepsSense && words.every((word) => whole.includes(word));
}

function namesAndLabels(system: string, { code, names }: Concept): string[] {
  return [...names, ...(topicOf({ system, code })?.labels ?? [])];
}

/** Whether the display is a name or a usual label of the concept, or a short form of one. */
export function displayFits(system: string, concept: Concept, display: string): boolean {
  const key = nameKey(display);
  return namesAndLabels(system, concept).some((name) => shortens(key, name));
}

/** The labels in a display. The longest reading stands: "fundal height" does not also mention height. */
function labelsIn(display: string): { topic: Topic; label: string }[] {
  const holds = (text: string, label: string): boolean => ` ${text} `.includes(` ${label} `);
  const key = nameKey(display);
  const found = TOPICS.flatMap((topic) =>
    topic.labels.filter((label) => holds(key, label)).map((label) => ({ topic, label })),
  );
  return found.filter(({ label }) => !found.some((other) => other.label !== label && holds(other.label, label)));
}

/** The one topic that a display speaks of, when that is not the topic of the concept. */
function otherTopic(system: string, concept: Concept, display: string): Topic | undefined {
  const own = topicOf({ system, code: concept.code });
  const mentioned = labelsIn(display);
  if (!own || mentioned.some(({ topic }) => topic === own)) return undefined;
  // Two letters inside a longer display say too little: TB is also tuberculosis.
  const telling = mentioned.filter(({ label }) => label.length > 2 || label === nameKey(display));
  const foreign = telling.filter(({ label }) => !displayFits(system, concept, label));
  return sole(unique(foreign.map(({ topic }) => topic)));
}

/** The concepts that have this display as a name. A LOINC answer or part is no stand-in for a term. */
export function namesakes({ system, code, display = '' }: Coding, held: HeldCodes): Concept[] {
  const isAlike = (other: Concept): boolean => branchOf(system, other.code) === branchOf(system, code);
  return held.named(display).filter((other) => system !== LOINC || isAlike(other));
}

/** Hierarchies of SNOMED CT whose names serve as labels in the others: "Positive" for a diagnosis, "Glucose" for its test. */
const LABEL_TAGS = ['qualifier value', 'morphologic abnormality', 'body structure', 'substance', 'organism'];

function mayLabel(namesake: Concept, concept: Concept): boolean {
  const tag = semanticTag(namesake);
  return tag !== undefined && LABEL_TAGS.includes(tag) && tag !== semanticTag(concept);
}

/** What the display names instead of the concept, worded for a message. */
function meantInstead(coding: Required<Coding>, concept: Concept, held: HeldCodes): string[] {
  const named = namesakes(coding, held).filter((other) => !mayLabel(other, concept));
  if (named.length > 0) return named.map(describeConcept);
  const codings = otherTopic(coding.system, concept, coding.display)?.codings ?? [];
  return [...groupBy(codings, ({ system }) => system)].map(([system, [{ code, display }]]) => {
    return `${labelOfSystem(system)} ${describeConcept({ code, names: [display] })}`;
  });
}

/**
 * A problem only when the display is known to name something else. Dictionaries label codes in their own words and
 * languages, so a display that is merely unfamiliar proves nothing.
 */
export function displayProblem(coding: Coding, concept: Concept, held: HeldCodes): Problem | undefined {
  const { system, code, display = '' } = coding;
  const [name] = concept.names;
  if (name === undefined || nameKey(display) === '' || displayFits(system, concept, display)) return undefined;
  const meant = meantInstead({ system, code, display }, concept, held);
  if (meant.length === 0) return undefined;
  return {
    code: 'wrong-display',
    message: `${labelOfSystem(system)} code ${code} is ${JSON.stringify(name)}, not ${quote(display)}.`,
    fix: `Did you mean ${meant.slice(0, 3).join(' or ')}? If the code is right, correct its display.`,
  };
}

/** Enough to let "Weights" meet "weight", and "haemorrhage" meet "haemorrhagic". */
const STEM = 4;

/** A problem when a display shares no word, stem or initials with the concept's names, its usual labels and its code. */
export function foreignDisplayProblem({ system, code, display = '' }: Coding, concept: Concept): Problem | undefined {
  const [name] = concept.names;
  const words = nameKey(display).split(' ');
  if (name === undefined || name === code || words[0] === '') return undefined;
  const names = [...namesAndLabels(system, concept), code].map((known) => nameKey(known).split(' '));
  const isIn = (known: string[], word: string): boolean =>
    known.some((other) => other.slice(0, STEM) === word.slice(0, STEM)) ||
    (word.length > 1 &&
      known
        .map(([initial]) => initial)
        .join('')
        .includes(word));
  if (names.some((known) => words.some((word) => isIn(known, word)))) return undefined;
  return {
    code: 'wrong-display',
    message: `${labelOfSystem(system)} code ${code} is ${JSON.stringify(name)}, which shares no word with its display ${quote(display)}.`,
    fix: 'Check the code. If it is right, give its own display, and put your words in "text".',
  };
}
