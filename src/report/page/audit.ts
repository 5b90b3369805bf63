import type { Audit } from '../../audit/audit.js';
import type { Histogram } from '../../audit/distribution.js';
import type { FieldAudit } from '../../audit/field-tally.js';
import { explainsAbsence } from '../../convert/fates.js';
import type { Dictionary } from '../../dictionary/dictionary.js';
import { count } from '../../wording.js';
import { describeReason, describeRecords, remarksOn } from '../audit-text.js';
import { type Concern, concernsOfFindings, spotOfField } from '../view/concerns.js';
import { SourceSheet } from '../view/source-sheet.js';
import { attentionSection } from './attention.js';
import { framePage, type PageSection } from './frame.js';
import { between, html, type Markup } from './html.js';
import { fieldLinks, rowNumbers, sample, small, tag } from './parts.js';

const [WIDTH, HEIGHT] = [144, 28];

function drawHistogram({ from, to, counts }: Histogram): Markup {
  const [most, step] = [Math.max(...counts), WIDTH / counts.length];
  const bars = counts.map((amount, at) => {
    const height = amount === 0 ? 0 : Math.max(1, Math.round((amount / most) * HEIGHT));
    return html`<rect x="${at * step}" y="${HEIGHT - height}" width="${step - 1}" height="${height}"><title>${amount}</title></rect>`;
  });
  return html`<svg width="${WIDTH}" height="${HEIGHT}" role="img" aria-label="From ${from} to ${to}: ${counts.join(', ')}">${bars}</svg>${small(`${from} to ${to}`)}`;
}

/** The share of the records that give a value which is sent, and one which is withheld. */
function drawShare({ filled, sent }: FieldAudit, converted: number): Markup {
  const widthOf = (amount: number): number => Math.round((amount / Math.max(converted, filled, 1)) * WIDTH);
  return html`<svg width="${WIDTH}" height="6" aria-hidden="true"><rect class="whole" width="${WIDTH}" height="6"/><rect class="held" width="${widthOf(filled)}" height="6"/><rect width="${widthOf(sent)}" height="6"/></svg>`;
}

function fieldLine(it: FieldAudit, at: number, converted: number, source: SourceSheet): Markup {
  const [label, rows] = [source.labelOf(it.field), source.rowsOf(it.field)];
  const place = [rows.length > 0 && rowNumbers(rows), label && html`<code>${it.field}</code>`].filter(Boolean);
  const why = it.reasons.map(({ reason, count: times, example }) =>
    small([`${times} withheld: ${describeReason(reason)}, such as `, sample(example)]),
  );
  const answers = it.answers.map(
    ({ answer, count: times }) => html`${sample(answer)}&nbsp;<span class="soft">×${times}</span>`,
  );
  return html`<div class="pair" id="q${at}" data-find>
    <div>${label ?? it.field} ${between(
      remarksOn(it).map((remark) => tag('wary', remark)),
      ' ',
    )}${small(between(place, ' · '))}</div>
    <div>${it.sent} of ${it.filled} sent${drawShare(it, converted)}${why}</div>
    <div>${between(answers, ' ')}</div>
    <div>${it.histogram && drawHistogram(it.histogram)}</div></div>`;
}

function fieldSection({ fields, records }: Audit, source: SourceSheet): PageSection {
  return {
    id: 'fields',
    title: 'Fields',
    intro:
      'Counted in the records that are converted. A no that gives no resource counts as sent. Names and identifiers are not listed.',
    content: html`<div class="card fields"><div class="columns" aria-hidden="true"><span>Field</span><span>Values</span>
      <span>Commonest answers</span><span>Spread</span></div>${fields.map((it, at) => fieldLine(it, at, records.converted, source))}</div>`,
  };
}

const FATES = {
  converted: 'Each gives a Bundle.',
  skipped: 'They are void, or no condition holds for them.',
  replaced: 'They have a later version in the same source.',
  refused: 'They have an error, and give nothing.',
} as const;

function recordSection({ records }: Audit): PageSection {
  const lines = Object.entries(FATES).map(
    ([fate, meaning]) =>
      html`<div class="pair"><div><b>${records[fate as keyof typeof FATES]}</b> ${fate}</div><div class="soft">${meaning}</div></div>`,
  );
  return {
    id: 'records',
    title: 'Records',
    intro: 'Each record that was read has one fate.',
    content: html`<div class="card">${lines}</div>`,
  };
}

/** The findings, and the values that are withheld without one because the dictionary says so. */
function concernsOf({ findings, fields }: Audit, source: SourceSheet): Concern[] {
  const untold = new Map<string, FieldAudit['reasons'][number] & { field: string }>(
    fields.flatMap(({ field, reasons }) => reasons.map((it) => [`${it.reason} ${field}`, { field, ...it }] as const)),
  );
  const told = findings.flatMap((finding) => {
    const key = `${finding.code} ${finding.field}`;
    const reason = finding.severity === 'warning' && explainsAbsence(finding) ? untold.get(key) : undefined;
    if (reason) untold.delete(key);
    return concernsOfFindings([{ ...finding, withheld: reason && true }], [], source).map((concern) =>
      reason
        ? {
            ...concern,
            amount: reason.count,
            spots: concern.spots.map((spot) => ({ ...spot, values: [reason.example] })),
          }
        : concern,
    );
  });
  const stated = [...untold.values()].map(({ field, reason, count: amount, example }): Concern => {
    const cell = { column: reason === 'condition' ? 'when' : 'missing' } as const;
    const spots = [{ ...spotOfField(field, source), values: [example], cell }];
    return { kind: 'withheld', text: `${count(amount, 'value')} withheld: ${describeReason(reason)}.`, amount, spots };
  });
  return [...told, ...stated];
}

export function auditPage(name: string, audit: Audit, dictionary?: Dictionary): string {
  const { records, fields } = audit;
  const source = new SourceSheet(
    dictionary,
    [],
    fields.map(({ field }) => field),
  );
  const concerns = concernsOf(audit, source);
  const link = fieldLinks(new Map(fields.map(({ field }, at) => [field, `q${at}`])));
  return framePage({
    kind: 'Audit',
    title: name,
    concerns,
    failure: records.refused > 0 ? `${count(records.refused, 'record')} refused.` : undefined,
    lead: `${describeRecords(audit)}. Nothing was sent.`,
    calm: { text: 'No record is refused, and no value is withheld.', tone: 'good' },
    holdsValues: true,
    sections: [attentionSection(concerns, link), recordSection(audit), fieldSection(audit, source)],
  });
}
