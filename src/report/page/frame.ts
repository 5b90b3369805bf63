import { createHash } from 'node:crypto';
import type { Concern } from '../view/concerns.js';
import { type KindTally, tallyConcerns } from './attention.js';
import { type HtmlContent, html, Markup } from './html.js';
import type { PageTone } from './parts.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';

export interface PageSection {
  id: string;
  title: string;
  /** Its name in the bar at the top. */
  short?: string;
  intro?: HtmlContent;
  content: HtmlContent;
}

interface PageFrame {
  kind: 'Review' | 'Diff' | 'Audit';
  title: string;
  concerns: readonly Concern[];
  /** What happened, in a sentence or two. */
  lead: string;
  /** Why the run failed, which may be for no error. */
  failure?: string;
  /** The headline when there is no concern. It is `good` only when something was proven. */
  calm: { text: string; tone: PageTone };
  holdsValues: boolean;
  sections: readonly (PageSection | false | undefined)[];
}

const hashOf = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

const inWords = (tallies: readonly KindTally[]): string =>
  tallies
    .map(({ text }) => text)
    .join(', ')
    .replace(/, (?=[^,]*$)/, ' and ');

function headlineOf({ failure, calm }: PageFrame, tallies: readonly KindTally[]): { text: string; tone: PageTone } {
  const grave = tallies.filter(({ tone }) => tone !== 'open');
  const open = tallies.filter(({ tone, kind }) => tone === 'open' && kind !== 'note');
  const found = grave.length > 0 ? `${inWords(grave)} to look at.` : undefined;
  if (failure) return { text: [failure, found].filter(Boolean).join(' '), tone: 'bad' };
  if (found) return { text: found, tone: grave[0]?.tone ?? 'wary' };
  return open.length > 0 ? { text: `No errors or warnings. ${inWords(open)} to confirm.`, tone: 'open' } : calm;
}

function header(page: PageFrame): Markup {
  const tallies = tallyConcerns(page.concerns);
  const { text, tone } = headlineOf(page, tallies);
  const tiles = tallies.map(
    ({ kind, tone: own, amount, text: whole }) =>
      html`<a class="tile ${own}" href="#${kind}"><b>${amount}</b> ${whole.slice(`${amount} `.length)}</a>`,
  );
  return html`<header><p class="brand">fhirloom <span>${page.kind}</span></p><h1>${page.title}</h1>
    <p class="headline ${tone}">${text}</p><p class="soft">${page.lead}</p>
    ${tiles.length > 0 && html`<div class="tiles">${tiles}</div>`}</header>`;
}

/** One file that loads nothing, and runs no script but its own. */
export function framePage(page: PageFrame): string {
  const policy = `default-src 'none'; style-src ${hashOf(STYLE)}; script-src ${hashOf(SCRIPT)}`;
  const sections = page.sections.filter((section) => !!section);
  const body = sections.map(
    ({ id, title, intro, content }) =>
      html`<section id="${id}" data-group><h2>${title}</h2>${intro && html`<p class="soft">${intro}</p>`}${content}</section>`,
  );
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>${page.title} · ${page.kind} · fhirloom</title><style>${new Markup(STYLE)}</style></head>
    <body>${header(page)}
    <nav aria-label="Sections"><div>${sections.map(({ id, title, short }) => html`<a href="#${id}">${short ?? title}</a>`)}</div>
    <input type="search" id="search" placeholder="Search fields, codes, values  /" aria-label="Search"></nav>
    <main><p id="status" role="status"></p>${body}</main>
    ${page.holdsValues && html`<footer>This page shows values from records. Share it only with those who may see them.</footer>`}
    <script>${new Markup(SCRIPT)}</script></body></html>
    `.text;
}
