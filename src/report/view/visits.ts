/** Shows visits that are alike once. A question is one line only where the visits agree in all that it becomes. */
import { groupBy } from '../../collections.js';
import { canonical } from '../../diff/meaning.js';
import { withoutIndexes } from '../../fhir/paths.js';
import type { FormLine, FormQuestion, FormSection } from './form.js';

/** The share of two visits' questions that both must ask. */
const LEAST_SHARED = 0.6;

/** A text without the name or the number of its visit. */
function withoutVisit(text: string, visit = ''): string {
  const number = /\d+/.exec(visit)?.[0];
  const unnamed = text.toLowerCase().replaceAll(visit.toLowerCase(), '#');
  return unnamed.replace(/\d+/g, (digits) => (digits === number ? '#' : digits));
}

/** A label may hold the visit's number by chance, as in "oxygen at 2 L", so one that all visits share goes first. */
function namer(sections: readonly FormSection[]): (question: FormQuestion) => string {
  const asked = sections.flatMap(({ lines }) => lines.map(({ questions: [question] }) => question));
  const byLabel = groupBy(asked, ({ label }) => label);
  return ({ label, field, visit }) =>
    label && byLabel.get(label)?.some((other) => other.visit !== visit) ? label : withoutVisit(label ?? field, visit);
}

function meaningOf({ outcomes, visit }: FormQuestion): string {
  return canonical(
    outcomes.map(({ resource, element, coding, unit, options, when, calls }) => [
      resource.type,
      element && withoutIndexes(element),
      coding,
      unit,
      options,
      when.map((text) => text.replace(/\$\{.*?\}/g, (field) => withoutVisit(field, visit))),
      calls.map(({ type, inputs }) => [type, inputs.map((input) => (input.kind === 'constant' ? input.value : null))]),
      resource.assignments.flatMap(({ path, operand }) =>
        operand.kind === 'constant' && /^(\w*[sS]tatus|category)\b/.test(path) ? [[path, operand.value]] : [],
      ),
    ]),
  );
}

function differenceOf(own: readonly string[], all: readonly string[]): string | undefined {
  const others = all.filter((visit) => !own.includes(visit));
  if (others.length === 0) return undefined;
  return others.length < own.length ? `not in ${others.join(', ')}` : `only in ${own.join(', ')}`;
}

function merged(
  alike: readonly [FormSection, ...FormSection[]],
  nameOf: (question: FormQuestion) => string,
): FormSection {
  const visits = alike.flatMap((section) => section.visits);
  // Two questions of one visit may have one label, so each counts by its turn.
  const numbered = alike.flatMap(({ lines }) => {
    const questions = lines.map(({ questions: [question] }) => question);
    const namesakes = groupBy(questions, nameOf);
    return questions.map((question) => ({
      question,
      name: `${namesakes.get(nameOf(question))?.indexOf(question)} ${nameOf(question)}`,
    }));
  });
  const lines = [...groupBy(numbered, ({ name }) => name).values()].flatMap((namesakes) =>
    [
      ...groupBy(
        namesakes.map(({ question }) => question),
        meaningOf,
      ).values(),
    ].map(
      (questions): FormLine => ({
        questions,
        difference: differenceOf(
          questions.map(({ visit = '' }) => visit),
          visits,
        ),
      }),
    ),
  );
  return { ...alike[0], visits, lines };
}

export function foldVisits(sections: readonly FormSection[]): FormSection[] {
  const nameOf = namer(sections.filter(({ visits }) => visits.length > 0));
  const names = new Map(sections.map((it) => [it, new Set(it.lines.map(({ questions: [first] }) => nameOf(first)))]));
  const areAlike = (a: FormSection, b: FormSection): boolean => {
    const [own = new Set(), theirs = new Set()] = [names.get(a), names.get(b)];
    const shared = [...own].filter((name) => theirs.has(name)).length;
    return (
      a.visits.length > 0 &&
      b.visits.length > 0 &&
      a.owner === b.owner &&
      shared >= LEAST_SHARED * Math.max(own.size, theirs.size)
    );
  };
  const series: [FormSection, ...FormSection[]][] = [];
  for (const section of sections) {
    const found = series.find(([first]) => areAlike(first, section));
    if (found) found.push(section);
    else series.push([section]);
  }
  return series.map((alike) => (alike.length === 1 ? alike[0] : merged(alike, nameOf)));
}
