import { groupBy, remember, unique } from '../../collections.js';
import { codeLabel } from '../../diff/subjects.js';
import { withoutIndexes } from '../../fhir/paths.js';
import type { ProgramResource } from '../../template/program.js';
import { onceForEach } from '../../template/trace.js';
import { count } from '../../wording.js';
import type { Concern, ConcernKind, ConcernSpot } from '../view/concerns.js';
import { CONCERN_KINDS } from '../view/concerns.js';
import type { FormLine, FormQuestion, FormSection } from '../view/form.js';
import type { FieldOutcome } from '../view/outcomes.js';
import { KINDS } from './attention.js';
import type { PageSection } from './frame.js';
import { between, type HtmlContent, html, type Markup, verbatim } from './html.js';
import { type PageTone, rowNumbers, sample, scrolling, small, some, tag, withRest } from './parts.js';

/** The fields that a run has changed, and those that were edited by hand. */
export type FormEdits = Readonly<Record<'changed' | 'edited', ReadonlySet<string>>>;

type LineMark = ConcernKind | keyof FormEdits | 'differs' | 'unsent';

const MARKS: Readonly<Record<LineMark, { tone: PageTone; label: string }>> = {
  ...KINDS,
  changed: { tone: 'open', label: 'Changed' },
  edited: { tone: 'open', label: 'Edited by hand' },
  differs: { tone: 'wary', label: 'Differs by visit' },
  unsent: { tone: 'open', label: 'Not sent' },
};

/** Most lines have the first three, and a line says the others in its own words. They are only filters. */
const UNTAGGED: readonly LineMark[] = ['inferred', 'assumption', 'note', 'differs', 'unsent'];
const MOST_OPTIONS = 8;
const MOST_JSON = 3;

/** The id of each field's line. */
export function anchorsOf(form: readonly FormSection[]): Map<string, string> {
  const lines = form.flatMap((section) => section.lines);
  return new Map(lines.flatMap(({ questions }, at) => questions.map(({ field }) => [field, `q${at}`] as const)));
}

/** Each JSON text stands in the page once, however many lines show it. The script lays it out when a line opens. */
class JsonStore {
  readonly #ids = new Map<string, string>();

  panel(title: string, json: string): Markup {
    const id = remember(this.#ids, json, () => `json${this.#ids.size}`);
    return html`<figure><figcaption>${title}</figcaption><pre data-json="${id}" tabindex="0"></pre></figure>`;
  }

  get stored(): Markup[] {
    return [...this.#ids].map(([json, id]) => html`<template id="${id}">${verbatim(json)}</template>`);
  }
}

function outcomeText({ resource, element, title, coding, unit, options, when }: FieldOutcome): Markup {
  const how = [unit && `in ${unit}`, options.length > 0 && `from ${count(options.length, 'option')}`].filter(Boolean);
  const where = [
    element ? `${resource.type}.${withoutIndexes(element)}` : `${resource.type}, or none`,
    coding && codeLabel(coding),
  ];
  return html`<span class="outcome">${title}${how.length > 0 && html`<span class="soft">, ${how.join(', ')}</span>`}
    ${small(where.filter(Boolean).join(' · '))}${when.map((text) => small(`when ${text}`))}</span>`;
}

function exampleText({ example, outcomes }: FormQuestion): HtmlContent {
  if (!example) return undefined;
  const isKept = example.result === example.answer;
  const result =
    example.entries.length > 0
      ? html`<span class="result">${example.result}</span>`
      : html`<span class="soft">${example.result}</span>`;
  return [
    sample(example.answer),
    outcomes.length > 0 &&
      (isKept ? html` <span class="soft">as it is</span>` : html` <span class="soft">→</span> ${result}`),
  ];
}

function visitsTable(questions: readonly FormQuestion[]): Markup {
  const hasLabels = unique(questions.map(({ label }) => label)).length > 1;
  const rows = questions.map(
    (it) => html`<tr><th scope="row">${it.visit}</th><td>${rowNumbers(it.rows)}</td>
      <td><code>${it.field}</code>${hasLabels && small(it.label)}</td><td>${exampleText(it)}</td></tr>`,
  );
  return scrolling('The question in each visit', html`<table>${rows}</table>`);
}

/** A concern at one of its places. */
type LineNote = { concern: Concern; spot: ConcernSpot };

function noteText({ concern: { kind, text }, spot }: LineNote): string {
  return kind === 'unverified' ? `Not looked up: ${[spot.label, spot.note].filter(Boolean).join(', ')}.` : text;
}

/** A questionnaire's is large, and each of its questions shows it. */
const definitionText = onceForEach(({ definition }: ProgramResource) => JSON.stringify(definition));

function lineBody({ questions }: FormLine, shown: FormQuestion, notes: readonly LineNote[], store: JsonStore): Markup {
  const { outcomes, example, reasons, alsoIn } = shown;
  const options = unique(outcomes.flatMap((it) => it.options)).map(
    ({ answer, display, system, code }) => html`<div>${sample(answer)} <span class="soft">→</span> ${display ?? code}
      ${system && html`<span class="soft">${codeLabel({ system, code })}</span>`}</div>`,
  );
  const steps = [
    ...groupBy(
      outcomes.flatMap(({ calls }) => calls),
      ({ type }) => type,
    ),
  ].map(([name, [call]]) => html`<abbr title="${call.function?.description}"><code>${name}</code></abbr>`);
  const facts: [string, HtmlContent[]][] = [
    [
      'To check',
      unique(notes.filter(({ concern }) => !UNTAGGED.includes(concern.kind)).map(noteText)).map(
        (text) => html`<div>${text}</div>`,
      ),
    ],
    ['Visits', questions.length > 1 ? [visitsTable(questions)] : []],
    ['Options', options.length > 0 ? [withRest(options, MOST_OPTIONS)] : []],
    ['Why', reasons.map((reason) => html`<div>${reason}</div>`)],
    ['Also used in', alsoIn.length > 0 ? [alsoIn.join(', ')] : []],
    ['Functions', steps.length > 0 ? [between(steps, ', ')] : []],
  ];
  const resources = unique(outcomes.map(({ resource }) => resource)).slice(0, MOST_JSON);
  const panels = resources.flatMap((resource) => {
    const sent = example?.entries.find(({ source }) => source === resource);
    return [
      sent && store.panel(`The sample's ${resource.type}`, sent.json),
      store.panel(`In the template: ${resource.name}`, definitionText(resource)),
    ];
  });
  return html`<div class="body"><dl>${facts.map(([name, content]) => content.length > 0 && html`<dt>${name}</dt><dd>${content}</dd>`)}</dl>
    ${panels.length > 0 && html`<div class="json">${panels}</div>`}</div>`;
}

function lineItem(
  line: FormLine,
  id: string,
  marks: readonly LineMark[],
  notes: readonly LineNote[],
  store: JsonStore,
): Markup {
  const { questions, difference } = line;
  const shown =
    questions.find(({ example }) => example?.entries.length) ??
    questions.find(({ example }) => example) ??
    questions[0];
  const { field, label, rows, outcomes, role } = questions[0];
  const place = [
    rows.length > 0 && rowNumbers(rows),
    label && field && html`<code>${field}</code>`,
    questions.length > 1 && `${questions.length} visits`,
  ];
  const tags = [
    difference && tag('wary', difference),
    ...marks
      .filter((mark) => !UNTAGGED.includes(mark) && !(mark === 'changed' && marks.includes('breaking')))
      .map((mark) => tag(MARKS[mark].tone, MARKS[mark].label)),
  ];
  const types = unique(outcomes.map(({ resource }) => resource.type));
  return html`<details class="line" id="${id}" data-find data-marks="${marks.join(' ')}" data-types="${types.join(' ')}"><summary>
    <span><b>${label ?? field}</b> ${between(tags.filter(Boolean), ' ')}${small(between(place.filter(Boolean), ' · '))}</span>
    <span>${role ? html`<span class="soft">${role}</span>` : some(outcomes.map(outcomeText), MOST_JSON, '')}</span>
    <span>${exampleText(shown)}</span></summary>${lineBody(line, shown, notes, store)}</details>`;
}

function heading({ title, owner, visits, lines }: FormSection): Markup {
  const differences = lines.filter(({ difference }) => difference).length;
  const name = visits.length > 1 ? `${visits.length} visits` : [title, ...visits].join(' ');
  const likeness = differences > 0 ? `alike, but for ${count(differences, 'marked line')}` : 'all alike';
  const about = [visits.length > 1 && `${visits.join(', ')}: ${likeness}`, count(lines.length, 'line')];
  return html`<h3>${owner && `${owner}: `}${name}</h3>${small(about.filter(Boolean).join(' · '))}`;
}

function filters(marks: readonly LineMark[][], types: readonly string[]): Markup {
  const used = groupBy(marks.flat(), String);
  const chips = Object.entries(MARKS).map(
    ([mark, { label }]) =>
      used.has(mark) &&
      html`<label><input type="radio" name="mark" value="${mark}"> ${label} <span class="soft">${used.get(mark)?.length}</span></label>`,
  );
  return html`<form class="filters" id="filters"><div role="radiogroup" aria-label="Show only">
    <label><input type="radio" name="mark" value="" checked> All <span class="soft">${marks.length}</span></label>${chips}</div>
    <select name="type" aria-label="Resource type"><option value="">Every resource</option>${types.map((type) => html`<option>${type}</option>`)}</select></form>`;
}

export function formSection(
  form: readonly FormSection[],
  concerns: readonly Concern[],
  edits: FormEdits,
): PageSection | undefined {
  const lines = form.flatMap((section) => section.lines);
  if (lines.length === 0) return undefined;
  const noted = groupBy(
    concerns.flatMap((concern) =>
      concern.spots.flatMap((spot) => spot.fields.map((field) => ({ concern, spot, field }))),
    ),
    ({ field }) => field,
  );
  const notesOf = ({ questions }: Pick<FormLine, 'questions'>): LineNote[] =>
    questions.flatMap(({ field }) => noted.get(field) ?? []);
  const marksOf = ({ questions, difference }: FormLine): LineMark[] => [
    ...CONCERN_KINDS.filter((kind) => notesOf({ questions }).some(({ concern }) => concern.kind === kind)),
    ...(['changed', 'edited'] as const).filter((mark) => questions.some(({ field }) => edits[mark].has(field))),
    ...(difference ? (['differs'] as const) : []),
    ...(questions[0].field !== '' && questions[0].outcomes.length === 0 ? (['unsent'] as const) : []),
  ];
  const marks = lines.map(marksOf);
  const store = new JsonStore();
  const items = new Map(
    lines.map((line, at) => [line, lineItem(line, `q${at}`, marks[at] ?? [], notesOf(line), store)]),
  );
  const cards = form.map(
    (section) => html`<details class="card" data-group open><summary>${heading(section)}</summary>
      <div class="columns" aria-hidden="true"><span>Question</span><span>Becomes</span><span>Sample</span></div>
      ${section.lines.map((line) => items.get(line))}</details>`,
  );
  const types = unique(
    lines.flatMap(({ questions: [{ outcomes }] }) => outcomes.map(({ resource }) => resource.type)),
  ).sort();
  return {
    id: 'form',
    title: 'The form',
    short: 'Form',
    intro: 'Each question beside what it becomes. Open a line for its options, its grounds and its JSON.',
    content: [filters(marks, types), cards, store.stored],
  };
}
