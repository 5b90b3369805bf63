import { error, type Finding, InputError, type Place } from '../../finding.js';
import { linesOf, type TextFile, wholeText } from '../../input/text.js';
import { parseResource } from './json.js';

export interface ResourceText {
  text: string;
  place: Place;
}

type ReadResource = { place: Place } & ({ json: unknown; fault?: undefined } | { fault: Finding });

/** The one resource of a JSON file, or each line of an NDJSON file. */
export async function* resourcesIn(text: TextFile): AsyncGenerator<ResourceText> {
  const { file } = text;
  if (!(await isNdjson(text))) {
    yield { text: await wholeText(text), place: { file } };
    return;
  }
  let [row, record] = [0, 0];
  for await (const line of linesOf(text)) {
    row++;
    if (line.trim() !== '') yield { text: line, place: { file, record: ++record, row } };
  }
}

/** By its name, or because a second line follows a first that is whole. */
async function isNdjson(text: TextFile): Promise<boolean> {
  let isFirst = true;
  for await (const line of linesOf(text)) {
    if (line.trim() === '') continue;
    if (!isFirst || /\.(ndjson|jsonl)$/i.test(text.file)) return true;
    if (!/^\s*\{.*\}\s*$/s.test(line) || readResource({ text: line, place: {} }).fault) return false;
    isFirst = false;
  }
  return false;
}

/** Broken JSON is a fault of that resource alone. */
export function readResource({ text, place }: ResourceText): ReadResource {
  if (text.trimStart().startsWith('<')) {
    return { place, fault: error({ code: 'invalid-json', message: 'This is XML, and only JSON is read.' }, place) };
  }
  try {
    return { place, json: parseResource(text, place) };
  } catch (thrown) {
    if (thrown instanceof InputError) return { place, fault: thrown.findings[0] as Finding };
    throw thrown;
  }
}
