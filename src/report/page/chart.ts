import type { Chart, ChartCell, PatientChart } from '../view/chart.js';
import type { PageSection } from './frame.js';
import { between, html, type Markup } from './html.js';
import { scrolling, small } from './parts.js';

const cellText = ({ text, isAbsent }: ChartCell): Markup =>
  isAbsent ? html`<i class="soft">${text}</i>` : html`${text}`;

function patientCard({ name, details, columns, groups }: PatientChart): Markup {
  const bodies = groups.map(({ title, rows }) => {
    const lines = rows.map(
      (row) => html`<tr data-find><th scope="row">${row.title}</th>
        ${row.cells.map((own) => html`<td>${between(own.map(cellText), '; ')}</td>\n`)}</tr>`,
    );
    return html`<tbody data-group><tr><th class="band" scope="rowgroup" colspan="${columns.length + 1}">${title}</th></tr>${lines}</tbody>`;
  });
  const heads = columns.map(({ title, time }) => html`<th scope="col">${title}${small(time)}</th>`);
  const table = html`<table class="flowsheet"><thead><tr><td></td>${heads}</tr></thead>${bodies}</table>`;
  return html`<details class="card" data-group open><summary><h3>${name}</h3>${small(details.join(' · '))}</summary>
    ${columns.length > 0 && scrolling(`The chart of ${name}`, table)}</details>`;
}

export function chartSection({ record, timezone, patients }: Chart): PageSection {
  return {
    id: 'chart',
    title: 'A sample as a chart',
    short: 'Chart',
    intro: `What a receiver reads in the Bundle of ${record === undefined ? 'a sample' : `record ${record}`}. Does it tell the same story as the form? Times are those of ${timezone}.`,
    content: patients.map(patientCard),
  };
}
