import { createHash } from 'node:crypto';
import { shortName } from '../diff/subjects.js';
import type { Finding, Severity } from '../finding.js';
import { SCRIPT, STYLE } from './assets.js';
import { type HtmlContent, html, Markup } from './html.js';

/** What all pages share. */

export interface PageSection {
  id: string;
  title: string;
  /** Of its rows. */
  amount?: number;
  intro: string;
  content?: HtmlContent;
}

interface PageFrame {
  title: string;
  verdict?: { ok: boolean; text: string };
  lead?: string;
  holdsValues: boolean;
  sections: readonly PageSection[];
}

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** One file that loads nothing, and runs no script but its own. */
export function framePage({ title, verdict, lead, holdsValues, sections }: PageFrame): string {
  const policy = `default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}`;
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${title} · fhirloom</title><style>${new Markup(STYLE)}</style></head>
    <body><header><h1>${title}</h1>
    ${verdict && html`<p class="${verdict.ok ? 'good' : 'error'}"><b>${verdict.text}</b></p>`}
    ${lead && html`<p>${lead}</p>`}
    ${holdsValues && html`<small>This page shows values from records. Share it only with those who may see them.</small>`}
    </header>
    <nav>${sections.map(({ id, title: name, amount }) => html`<a href="#${id}">${name}${amount !== undefined && html` (<span data-count="${id}">${amount}</span>)`}</a>`)}
    <button type="button" hidden></button><input type="search" placeholder="Search fields, codes, values, changes" aria-label="Search"></nav>
    <main>${sections.map(({ id, title: name, intro, content }) => html`<section id="${id}"><h2>${name}</h2><p class="soft">${intro}</p>${content}</section>`)}</main>
    <script>${new Markup(SCRIPT)}</script></body></html>
    `.text;
}

export type ResourceLink = (name: string) => Markup;

export function table(columns: Record<string, string>, rows: readonly Markup[]): HtmlContent {
  const header = Object.entries(columns).map(([name, width]) => html`<th class="${width}">${name}</th>`);
  return rows.length > 0 && html`<table><thead><tr>${header}</tr></thead>${rows}</table>`;
}

/** A line break between cells keeps their words apart for the search. */
export const cells = (...contents: HtmlContent[]): Markup[] => contents.map((content) => html`<td>${content}</td>\n`);
export const row = (...contents: HtmlContent[]): Markup => html`<tbody><tr>${cells(...contents)}</tr></tbody>`;
export const tag = (style: string, text: string): Markup => html`<span class="tag ${style}">${text}</span>`;
export const small = (text: HtmlContent): HtmlContent =>
  text !== undefined && text !== '' && html` <small>${text}</small>`;

const SEVERITIES: Severity[] = ['error', 'warning', 'info'];

export function findingSection(
  findings: readonly Finding[],
  link: ResourceLink,
  legend = 'An error stops the template. A warning needs a look.',
): PageSection {
  const rows = SEVERITIES.flatMap((severity) => findings.filter((finding) => finding.severity === severity)).map(
    ({ severity, code, message, fix, derived, field, file, sheet, row: line, record, resource, path }) => {
      const place = [
        file?.replace(/^.*[\\/]/, ''),
        sheet && `sheet ${sheet}`,
        line && `row ${line}`,
        record && `record ${record}`,
        resource && shortName({ name: resource }),
        path,
      ];
      const where = [field !== undefined && link(field), small(place.filter(Boolean).join(', '))];
      return row(
        tag(severity, severity),
        where,
        [derived && `With ${derived}: `, message, small(fix)],
        html`<code class="soft">${code}</code>`,
      );
    },
  );
  const intro = rows.length > 0 ? legend : 'Nothing needs attention.';
  return {
    id: 'findings',
    title: 'Findings',
    amount: rows.length,
    intro,
    content: table({ Kind: 'slim', Where: 'fifth', Finding: '', Code: 'fifth' }, rows),
  };
}
