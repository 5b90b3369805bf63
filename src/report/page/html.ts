import { remember } from '../../collections.js';

/** Markup that is safe to put in a page. Only `html` makes it from text. */
export class Markup {
  constructor(readonly text: string) {}
}

export type HtmlContent = Markup | string | number | false | undefined | readonly HtmlContent[];

function write(content: HtmlContent): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(write).join('');
  if (content === undefined || content === false) return '';
  return asText(String(content), /[&<>"']/g);
}

const asText = (text: string, marks: RegExp): string =>
  text
    .toWellFormed()
    .replace(marks, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/(?![\t\n\r])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');

const unindented = new WeakMap<TemplateStringsArray, string[]>();

/** A template literal in which every value is text, unless it is `Markup`. Attributes must be quoted. */
export function html(literals: TemplateStringsArray, ...values: HtmlContent[]): Markup {
  const texts = remember(unindented, literals, () => literals.map((literal) => literal.replace(/\n\s*/g, '\n')));
  return new Markup(texts.reduce((markup, text, at) => markup + text + write(values[at]), ''));
}

/** Text for the inside of an element, where quotes need no escape. JSON is full of them. */
export const verbatim = (text: string): Markup => new Markup(asText(text, /[&<>']/g));

/** The items with something between them. */
export const between = (items: readonly HtmlContent[], mark: HtmlContent): HtmlContent =>
  items.map((item, at) => [at > 0 && mark, item]);
