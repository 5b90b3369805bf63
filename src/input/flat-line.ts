import { type Header, Row } from './row.js';
import { exactNumber, type Value } from './value.js';

const [QUOTE, SPACE] = [0x22, 0x20];
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON allows them in no text
const ESCAPE_OR_CONTROL = /[\\\u0000-\u001f]/;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?$/;

/** V8 copies a slice up to this length. A longer one would keep the file's whole chunk alive, in any cache that holds it. */
const LONGEST_COPIED = 12;

const textAt = (line: string, open: number, close: number): string =>
  close - open - 1 <= LONGEST_COPIED ? line.slice(open + 1, close) : JSON.parse(line.slice(open, close + 1));

/** A number, true, false or null. Nothing for anything else. */
function bareValue(json: string): Value {
  if (NUMBER.test(json)) return exactNumber(json);
  if (json === 'null') return null;
  return json === 'true' || json === 'false' ? json === 'true' : undefined;
}

/**
 * Reads a line of NDJSON that has just these keys, in this order, and no list, object or escape. It gives nothing for
 * any other line. That is several times as fast as a parser, which builds an object of hundreds of keys for each.
 */
export function flatLineReader(header: Header): (line: string) => Row | undefined {
  const keys = header.names.map((name) => `${JSON.stringify(name)}:`);
  return (line) => {
    if (keys.length === 0 || ESCAPE_OR_CONTROL.test(line)) return undefined;
    const cells = new Array<Value>(keys.length);
    let at = 0;
    for (let place = 0; place < keys.length; place++) {
      const key = keys[place] as string;
      if (line[at++] !== (place === 0 ? '{' : ',')) return undefined;
      if (line.charCodeAt(at) === SPACE) at++;
      if (line.indexOf(key, at) !== at) return undefined;
      at += key.length;
      if (line.charCodeAt(at) === SPACE) at++;
      const isText = line.charCodeAt(at) === QUOTE;
      const end = line.indexOf(isText ? '"' : place + 1 < keys.length ? ',' : '}', at + 1);
      const cell = end < 0 ? undefined : isText ? textAt(line, at, end) : bareValue(line.slice(at, end));
      if (cell === undefined) return undefined;
      cells[place] = cell;
      at = isText ? end + 1 : end;
    }
    return line.slice(at) === '}' ? new Row(header, cells) : undefined;
  };
}
