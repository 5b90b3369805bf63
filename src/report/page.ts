import { groupBy, unique } from '../collections.js';
import type { BundleDiff } from '../diff/bundles.js';
import { subjectsOf } from '../diff/change.js';
import { codeLabel, shortName } from '../diff/subjects.js';
import type { Finding } from '../finding.js';
import type { Program } from '../template/program.js';
import { count } from '../wording.js';
import type { FieldPlacement, FieldView } from './fields.js';
import {
  cells,
  findingSection,
  framePage,
  type PageSection,
  type ResourceLink,
  row,
  small,
  table,
  tag,
} from './frame.js';
import { drawGraph, type GraphNode, graphOf } from './graph.js';
import { type HtmlContent, html, type Markup } from './html.js';
import { describeExample, impactOf, type Shown, tallyBundles, tallyChanges } from './text.js';

/** All that a review can show. */
export interface Review {
  title: string;
  verdict?: { ok: boolean; text: string };
  /** Absent when there is no earlier version. */
  changes?: readonly Shown[];
  /** What was edited by hand. */
  edits?: readonly Shown[];
  bundles?: BundleDiff;
  findings: Finding[];
  program?: Program;
  fields?: readonly FieldView[];
}

export function reviewPage(review: Review): string {
  const { title, verdict, program, fields = [] } = review;
  const types = [...groupBy(program?.resources ?? [], ({ type }) => type)].map(
    ([type, { length }]) => `${length} ${type}`,
  );
  const sent = fields.filter(({ destinations }) => destinations.length > 0).length;
  return framePage({
    title,
    verdict,
    lead:
      program && `${count(sent, 'field')} in ${count(program.resources.length, 'FHIR resource')}: ${types.join(', ')}.`,
    holdsValues: Boolean(review.bundles) || fields.some(({ sample }) => sample !== undefined),
    sections: sectionsOf(review),
  });
}

function sectionsOf(review: Review): PageSection[] {
  const { changes, edits = [], bundles, findings, program, fields = [] } = review;
  const anchors = new Map(fields.map(({ field }, at) => [field, `field-${at}`]));
  const link = (name: string): Markup =>
    anchors.has(name) ? html`<a href="#${anchors.get(name)}"><code>${name}</code></a>` : html`<code>${name}</code>`;
  const nodes = program ? graphOf(program) : [];
  const sections: (PageSection | false | undefined)[] = [
    changes && changeSection('changes', 'Changes', tallyChanges(changes), changes, link),
    edits.length > 0 &&
      changeSection(
        'edits',
        'Hand edits',
        'Where the template differs from what the dictionary gives.',
        edits.map((edit) => ({ ...edit, breaking: false })),
        link,
      ),
    bundles && bundleSection(bundles, link),
    findingSection(
      findings.filter(({ code }) => !program || code !== 'assumption'),
      link,
    ),
    program && assumptionSection(program),
    program && {
      id: 'graph',
      title: 'References',
      intro:
        'An arrow leads to the visit, episode or patient that a resource belongs to. Click a box to see its fields.',
      content: html`<figure>${drawGraph(nodes)}</figure>`,
    },
    program && fieldSection(review, nodes),
    program && handlerSection(program, fields),
  ];
  return sections.filter((section) => !!section);
}

const MOST_LISTED = 10;

function listed(change: Pick<Shown, 'fields' | 'resources'>, link: ResourceLink): HtmlContent {
  const links = (names: string[]): HtmlContent => names.map((name, at) => [at > 0 && ', ', link(name)]);
  const all = subjectsOf(change);
  if (all.length <= MOST_LISTED) return links(all);
  return html`${links(all.slice(0, 3))} <details><summary>and ${all.length - 3} more</summary>${links(all.slice(3))}</details>`;
}

function changeSection(
  id: string,
  title: string,
  intro: string,
  changes: readonly Shown[],
  link: ResourceLink,
): PageSection {
  const rows = changes.map((change) =>
    row(
      listed(change, link),
      change.message,
      change.breaking && [tag('error', 'breaking'), small(impactOf(change).slice('breaking: '.length))],
    ),
  );
  return {
    id,
    title,
    amount: rows.length,
    intro,
    content: table(
      { Where: '', Change: '', [changes.some(({ breaking }) => breaking) ? 'Impact' : ' ']: 'fifth' },
      rows,
    ),
  };
}

function bundleSection(bundles: BundleDiff, link: ResourceLink): PageSection {
  const rows = bundles.effects.map((effect) =>
    row(listed(effect, link), effect.message, effect.records, describeExample(effect)),
  );
  const content = table({ Where: '', Effect: '', Records: 'slim', Example: '' }, rows);
  return { id: 'bundles', title: 'Bundles', amount: rows.length, intro: tallyBundles(bundles), content };
}

function assumptionSection({ template: { assumptions = [] } }: Program): PageSection | undefined {
  const content = table(
    { Assumption: '' },
    assumptions.map((assumption) => row(assumption)),
  );
  const intro = 'What the Bundles say that no record does.';
  return content ? { id: 'assumptions', title: 'Assumptions', amount: assumptions.length, intro, content } : undefined;
}

function destinationCells(
  { resource, path, coding, unit, handlers, result }: FieldPlacement,
  sample?: string,
): Markup[] {
  return cells(
    [resource.type, small(shortName(resource))],
    [
      path === undefined ? html`<span class="soft">decides whether it is sent</span>` : html`<code>${path}</code>`,
      small(unit && `in ${unit}`),
    ],
    coding && [codeLabel(coding), small(coding.display)],
    handlers.map((name) => small(name.split(/(?=OrDataAbsent)/).map((part) => html`${part}<wbr>`))),
    sample !== undefined && [small(sample), html` → <b>${result}</b>`],
  );
}

function fieldSection({ fields = [], changes = [], findings }: Review, nodes: readonly GraphNode[]): PageSection {
  const nodeOf = new Map(nodes.flatMap(({ id, resources }) => resources.map((resource) => [resource, id])));
  const changed = new Set(changes.flatMap((change) => change.fields ?? []));
  const faults = groupBy(findings, ({ field }) => field);
  const rows = fields.map(({ field, row: line, description, sample, destinations, reasons }, at) => {
    const [first, ...rest] = destinations.map((destination) => destinationCells(destination, sample));
    const marks = [
      changed.has(field) && [' ', tag('info', 'changed')],
      unique(faults.get(field)?.map(({ severity }) => severity) ?? []).map((severity) => [
        ' ',
        tag(severity, severity),
      ]),
    ];
    const spanning = (content: HtmlContent): Markup => html`<td rowspan="${rest.length + 1}">${content}</td>\n`;
    return html`<tbody id="field-${at}" data-nodes="${destinations.map(({ resource }) => nodeOf.get(resource)).join(' ')}"><tr>
      ${spanning(html`<span class="soft">${line}</span>`)}${spanning([html`<code><b>${field}</b></code>`, marks, small(description)])}
      ${first ?? html`<td colspan="5" class="soft">Not sent</td>\n`}${spanning(reasons.map(small))}</tr>
      ${rest.map((more) => html`<tr>${more}</tr>`)}</tbody>`;
  });
  const columns = {
    Row: 'narrow',
    Field: 'sixth',
    Resource: 'slim',
    Path: 'slim',
    Code: '',
    Handler: 'sixth',
    Sample: '',
    Reason: '',
  };
  const intro = 'Each field of the source, where it goes, and what a sample of it becomes.';
  return { id: 'fields', title: 'Fields', amount: rows.length, intro, content: table(columns, rows) };
}

function handlerSection({ resources }: Program, fields: readonly FieldView[]): PageSection | undefined {
  const calls = groupBy(
    resources.flatMap((resource) => resource.calls),
    ({ type }) => type,
  );
  const used = unique(fields.flatMap(({ destinations }) => destinations.flatMap(({ handlers }) => handlers))).sort();
  const terms = used.map(
    (name) => html`<dt><code>${name}</code></dt><dd>${calls.get(name)?.[0].function?.description}</dd>`,
  );
  const intro = 'What each step between a field and its element does.';
  return used.length > 0 ? { id: 'handlers', title: 'Handlers', intro, content: html`<dl>${terms}</dl>` } : undefined;
}
