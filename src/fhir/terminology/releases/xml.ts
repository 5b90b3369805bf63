import { SaxesParser } from 'saxes';
import type { TextFile } from '../../../input/text.js';
import { rejectRelease } from './release.js';

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  content: (XmlElement | string)[];
}

export function childrenOf({ content }: XmlElement, name: string): XmlElement[] {
  return content.filter((child): child is XmlElement => typeof child !== 'string' && child.name === name);
}

/** The text in an element, but for that inside elements named `except`. */
export function textIn({ content }: XmlElement, except?: string): string {
  const parts = content.map((child) => {
    if (typeof child === 'string') return child;
    return child.name === except ? '' : ` ${textIn(child, except)} `;
  });
  return parts.join('').replace(/\s+/g, ' ').trim();
}

/** The children of the root, one at a time. No DTD or outside entity is read. */
export async function* topElements(text: TextFile): AsyncGenerator<XmlElement> {
  const parser = new SaxesParser();
  const open: XmlElement[] = [];
  const done: XmlElement[] = [];
  const add = (content: XmlElement | string): void => {
    if (open.length > 1) open.at(-1)?.content.push(content);
  };
  parser.on('opentag', ({ name, attributes }) => {
    const element = { name, attributes, content: [] };
    add(element);
    open.push(element);
  });
  parser.on('text', add);
  parser.on('cdata', add);
  parser.on('closetag', () => {
    const element = open.pop();
    if (element && open.length === 1) done.push(element);
  });
  parser.on('error', ({ message }) => {
    rejectRelease(`The XML is broken: ${message.replace(/^\d+:\d+: /, '')}`, { file: text.file, row: parser.line });
  });
  for await (const chunk of text.chunks()) {
    parser.write(chunk);
    yield* done.splice(0);
  }
  parser.close();
}
