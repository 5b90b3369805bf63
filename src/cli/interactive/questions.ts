import { groupBy } from '../../collections.js';
import type { Form } from '../../decide/form.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { textOf, type Value } from '../../input/value.js';
import type { Question } from '../../plan/question.js';
import { shorten } from '../findings.js';
import { type Answering, alikeOf, candidatesShown, pressInQuestions, startAnswering } from './answering.js';
import { BLANK, type Line, listed, type Screen, type Size, spread, windowOf, wrapped } from './screen.js';

export interface QuestionContext {
  title: string;
  form: Form;
  /** Question id → why Claude left it open. */
  doubts: ReadonlyMap<string, string>;
  hasClaude: boolean;
}

/** Below this height the blank lines go, and each text keeps to one line. */
const ROOMY = 20;
const MOST_VALUES = 12;

export function questionScreen(questions: readonly Question[], setting: QuestionContext): Screen<Answering> {
  return {
    start: startAnswering(questions),
    press: pressInQuestions,
    isDone: ({ at }) => at >= questions.length,
    draw: (state, size) => drawQuestion(state, size, setting),
  };
}

function drawQuestion(state: Answering, { columns, rows }: Size, setting: QuestionContext): Line[] {
  const question = state.questions[state.at] as Question;
  const { title, form, doubts } = setting;
  const row = form.rowOf(question);
  const [gap, most] = rows < ROOMY ? [[], 1] : [[BLANK], 2];
  const entry = (label: string, text: string | undefined): Line[] =>
    text ? wrapped(text, columns, { label: label.padEnd(10), most }) : [];
  const head = [
    { text: spread(title, `Question ${state.at + 1} of ${state.questions.length}`, columns), tone: 'quiet' as const },
    ...gap,
    ...entry(`Row ${question.row}`, [question.field, row?.description].filter(Boolean).join(' · ')),
    ...entry('Mapping', row && describeRow(row)),
    ...entry('Samples', describeValues(form.valuesAbout(question)) || 'none'),
    ...gap,
    ...wrapped(question.question, columns, { most, tone: 'title' }),
  ];
  const foot = [
    ...gap,
    ...wrapped(`${question.default}. ${question.why}`, columns, { label: 'Recommended: ', most }),
    ...(doubts.has(question.id) ? wrapped(`Claude was unsure: ${doubts.get(question.id)}`, columns, { most }) : []),
    ...gap,
    ...keysOf(state, setting).map((text): Line => ({ text, tone: 'quiet' })),
  ];
  return [...head, ...drawCandidates(state, question, form, rows - head.length - foot.length), ...foot];
}

function drawCandidates(state: Answering, question: Question, form: Form, room: number): Line[] {
  const shown = candidatesShown(state);
  if (shown.length === 0) return [{ text: '  No candidate matches.', tone: 'warning' }];
  const isScrolled = shown.length > room && room > 1;
  const visible = windowOf(shown, state.cursor, isScrolled ? room - 1 : room);
  const lines = visible.map(([position, candidate]) => {
    const number = String(question.candidates.indexOf(candidate) + 1).padStart(
      String(question.candidates.length).length,
    );
    const mark = candidate === question.default ? ' (recommended)' : '';
    const note = noteOn(candidate, question, form);
    return listed(`${number}. ${candidate}${mark}${note && ` · ${note}`}`, position === state.cursor);
  });
  const above = visible[0]?.[0] ?? 0;
  const more = `  ${above} more above, ${shown.length - above - visible.length} below`;
  return isScrolled ? [...lines, { text: more, tone: 'quiet' }] : lines;
}

/** What tells candidates apart: an option's code, or the values of a field. */
function noteOn(candidate: string, question: Question, form: Form): string {
  if (question.kind === 'field-name' || question.kind === 'visit-date') return describeValues(form.valuesOf(candidate));
  if (question.kind === 'belongs-to') return form.rowNamed(candidate)?.description ?? '';
  const option = question.kind === 'option' && form.rowOf(question)?.options.find(({ answer }) => answer === candidate);
  return option ? [option.code, option.display === candidate ? '' : option.display].filter(Boolean).join(' ') : '';
}

export function describeRow({ resources, path, system, code, display, type, unit, group }: DictionaryRow): string {
  const place = [resources.join(' or ') || 'no resource', path].filter(Boolean).join('.');
  const concept = [system && labelOfSystem(system).replace(/^.*\//, '…/'), code, display].filter(Boolean).join(' ');
  return [place, type, unit, group && `group ${group}`, concept].filter(Boolean).join(' · ');
}

/** The most frequent first. */
function describeValues(values: readonly Value[]): string {
  const counted = [...groupBy(values, textOf)].sort(([, a], [, b]) => b.length - a.length);
  return counted
    .slice(0, MOST_VALUES)
    .map(([text, { length }]) => `${shorten(text, 40)}${length > 1 ? ` ×${length}` : ''}`)
    .join(' | ');
}

function keysOf(state: Answering, { hasClaude, doubts }: QuestionContext): string[] {
  if (state.search !== undefined) return [`Search: ${state.search}▏`, '↑↓ change  enter accept  esc all candidates'];
  const alike = alikeOf(state).length;
  const goesToClaude = hasClaude && state.questions.slice(state.at).some(({ id }) => !doubts.has(id));
  return [
    `enter accept  ↑↓ change  / search  ← back  → skip${alike > 0 ? `  a apply to ${alike + 1} alike` : ''}`,
    `r accept the rest  l leave the rest ${goesToClaude ? 'to Claude' : 'for later'}  ctrl-c save and stop`,
  ];
}
