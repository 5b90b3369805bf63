/** Markup that is safe to put in a page. Only `html` makes it from text. */
export class Markup {
  constructor(readonly text: string) {}
}

export type HtmlContent = Markup | string | number | false | undefined | readonly HtmlContent[];

function write(content: HtmlContent): string {
  if (content instanceof Markup) return content.text;
  if (typeof content === 'object') return content.map(write).join('');
  if (content === undefined || content === false) return '';
  return String(content)
    .toWellFormed()
    .replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/(?![\t\n\r])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, '\ufffd');
}

/** A template literal in which every value is text, unless it is `Markup`. Attributes must be quoted. */
export function html(literals: TemplateStringsArray, ...values: HtmlContent[]): Markup {
  return new Markup(literals.map((literal, at) => literal.replace(/\n\s*/g, '\n') + write(values[at])).join(''));
}

/** Text for the inside of an element, where quotes need no escape. JSON is full of them. */
export const verbatim = (text: string): Markup => new Markup(write(text).replaceAll('&#34;', '"'));

/** The items with something between them. */
export const between = (items: readonly HtmlContent[], mark: HtmlContent): HtmlContent =>
  items.map((item, at) => [at > 0 && mark, item]);
