import type { Audit } from '../audit/audit.js';
import type { Histogram } from '../audit/distribution.js';
import type { FieldAudit } from '../audit/field-tally.js';
import { count } from '../wording.js';
import { describeReason, describeRecords, remarksOn } from './audit-text.js';
import { findingSection, framePage, type PageSection, row, small, table, tag } from './frame.js';
import { html, type Markup } from './html.js';

const [WIDTH, HEIGHT] = [144, 28];

function drawHistogram({ from, to, counts }: Histogram): Markup {
  const [most, step] = [Math.max(...counts), WIDTH / counts.length];
  const bars = counts.map((amount, at) => {
    const height = amount === 0 ? 0 : Math.max(1, Math.round((amount / most) * HEIGHT));
    return html`<rect x="${at * step}" y="${HEIGHT - height}" width="${step - 1}" height="${height}"><title>${amount}</title></rect>`;
  });
  return html`<svg class="bars" width="${WIDTH}" height="${HEIGHT}" role="img" aria-label="From ${from} to ${to}: ${counts.join(', ')}">${bars}</svg>${small(`${from} to ${to}`)}`;
}

/** The share of the records that give a value which is sent, and one which is withheld. */
function drawShare({ filled, sent }: FieldAudit, converted: number): Markup {
  const widthOf = (amount: number): number => Math.round((amount / Math.max(converted, filled, 1)) * WIDTH);
  return html`<svg class="bars" width="${WIDTH}" height="6" aria-hidden="true"><rect class="rest" width="${WIDTH}" height="6"/><rect class="held" width="${widthOf(filled)}" height="6"/><rect width="${widthOf(sent)}" height="6"/></svg>`;
}

function fieldSection({ fields, records }: Audit): PageSection {
  const rows = fields.map((it, at) => {
    const numbers = [it.filled, it.sent, it.withheld].map((amount) => html`<td class="number">${amount}</td>\n`);
    const why = it.reasons.map(({ reason, count: times, example }) =>
      small(`${times} ${describeReason(reason)}, such as ${example}`),
    );
    const remarks = remarksOn(it).map((remark) => html`<div>${tag('warning', remark)}</div>`);
    return html`<tbody id="field-${at}"><tr><td><code><b>${it.field}</b></code>${drawShare(it, records.converted)}</td>\n${numbers}
      <td>${why}${remarks}</td>\n<td>${it.answers.map(({ answer, count: times }) => small(html`${answer} <b>× ${times}</b>`))}</td>\n
      <td>${it.histogram && drawHistogram(it.histogram)}</td></tr></tbody>`;
  });
  const columns = {
    Field: 'fifth',
    Filled: 'number',
    Sent: 'number',
    Withheld: 'number',
    Why: '',
    'Commonest answers': 'fifth',
    Spread: 'sixth',
  };
  const intro =
    'Counted in the records that are converted. A no that gives no resource counts as sent. Names and identifiers are not listed.';
  return { id: 'fields', title: 'Fields', amount: rows.length, intro, content: table(columns, rows) };
}

const FATES = {
  converted: 'give a Bundle',
  skipped: 'are void, or no condition holds for them',
  replaced: 'have a later version in the same source',
  refused: 'have an error, and give nothing',
} as const;

export function auditPage(name: string, audit: Audit): string {
  const { records, fields, findings } = audit;
  const anchors = new Map(fields.map(({ field }, at) => [field, `field-${at}`]));
  const link = (field: string): Markup =>
    anchors.has(field) ? html`<a href="#${anchors.get(field)}"><code>${field}</code></a>` : html`<code>${field}</code>`;
  const withheld = fields.reduce((sum, it) => sum + it.withheld, 0);
  const fates = Object.entries(FATES).map(([fate, meaning]) => row(fate, records[fate as keyof typeof FATES], meaning));
  const text = `${count(records.refused, 'record')} refused, ${count(withheld, 'value')} withheld, ${count(findings.length, 'finding')}.`;
  return framePage({
    title: `Audit of ${name}`,
    verdict: { ok: findings.length === 0, text },
    lead: `${describeRecords(audit)}. Nothing was sent.`,
    holdsValues: true,
    sections: [
      findingSection(findings, link, 'An error refuses its records. A warning needs a look.'),
      {
        id: 'records',
        title: 'Records',
        intro: 'Each record that was read has one fate.',
        content: table({ Fate: 'slim', Records: 'slim', They: '' }, fates),
      },
      fieldSection(audit),
    ],
  });
}
