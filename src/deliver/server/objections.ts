import { sole, unique } from '../../collections.js';
import { splitPath } from '../../fhir/paths.js';
import { error } from '../../finding.js';
import { isList, isObject, textOf, type Value, type ValueObject } from '../../input/value.js';
import { anyOf } from '../../locales/locale.js';
import { WORDS } from '../../locales/words.js';
import type { Secrets } from '../failure.js';
import { objectsAt, parseResource, textAt, textsAt } from '../resource.js';
import type { Objection, SubmittedResource } from '../submission.js';
import type { Reply } from './transport.js';

const LONGEST_MESSAGE = 1000;
const ABSENCE = new RegExp(String.raw`\b${anyOf(WORDS.server.missing)}\b`, 'i');

export function issuesIn(outcome: Value): ValueObject[] {
  return objectsAt(outcome, 'issue').filter(({ severity }) => severity !== 'warning' && severity !== 'information');
}

/** A server's refusal as findings, each placed in the template as far as the server says. `sent` is in the order sent. */
export function objectionsIn(
  { status, json, text }: Reply,
  sent: readonly SubmittedResource[],
  secrets: Secrets,
): Objection[] {
  const objection = (said: string, location: string): Objection => {
    const message = `The server refused it (HTTP ${status}): ${secrets.excerpt(said, LONGEST_MESSAGE) || 'it gave no reason.'}`;
    return { ...error({ code: 'server-rejected', message }), ...locate(secrets.hide(location), said, sent) };
  };
  const issues = issuesIn(json);
  if (issues.length === 0) return [objection(text, '')];
  return issues.map((issue) => {
    const said = unique([...textsAt(issue, 'details.text'), ...textsAt(issue, 'diagnostics')]).join(' ');
    const named = /\b(Bundle\.entry\[\d+\]|[A-Z][A-Za-z]+\.[a-z])[\w.[\]]*(?<!\.)/.exec(said)?.[0];
    return objection(
      said || textOf(issue.code),
      textAt(issue, 'expression') ?? textAt(issue, 'location') ?? named ?? '',
    );
  });
}

/** Servers write a choice as `value.ofType(Quantity)`, and may put comments into a path. */
function stepsIn(location: string): string[] {
  const plain = location
    .replace(/\/\*.*?\*\/|\[x\]/g, '')
    .replace(/\.resource\.ofType\(\w+\)/, '.resource')
    .replace(/\.(?:ofType|as)\((\w)(\w*)\)/g, (_, first: string, rest: string) => first.toUpperCase() + rest);
  return splitPath(plain).filter(Boolean);
}

function locate(
  location: string,
  said: string,
  sent: readonly SubmittedResource[],
): Pick<Objection, 'resource' | 'path' | 'suspects'> {
  const [root, ...steps] = stepsIn(location);
  const isInEntry = root === 'Bundle' && steps[0] === 'entry';
  const path = (isInEntry ? steps.slice(3) : steps).join('.') || undefined;
  const indexed = isInEntry ? sent[Number(steps[1])] : undefined;
  const ofType = sent.filter(({ type }) => type === root);
  const candidates = indexed ? [indexed] : ofType.length > 0 ? ofType : sent;
  const narrowed = narrow(candidates, path, said);
  const names = unique(narrowed.map(({ name }) => name));
  if (sole(names)) return { resource: names[0], ...(path && { path }) };
  return ofType.length > 0 || narrowed.length < sent.length ? { ...(path && { path }), suspects: names } : {};
}

/** A server may name a type and a path but no entry. The entry is then the one whose id or value the message quotes. */
function narrow(
  items: readonly SubmittedResource[],
  path: string | undefined,
  said: string,
): readonly SubmittedResource[] {
  const words = new Set(said.split(/[\s"'`()[\]{},;|]+/).flatMap((word) => [word, word.replace(/[.:]$/, '')]));
  const at = (item: SubmittedResource): string[] => (path ? leavesOf(parseResource(item.json), splitPath(path)) : []);
  const clues: ((item: SubmittedResource) => boolean)[] = [
    ({ id }) => id.length > 8 && said.includes(id),
    (item) => at(item).length > 0,
    (item) => at(item).some((value) => words.has(value)),
    ({ json }) => textsAt(parseResource(json), 'code.coding.code').some((code) => words.has(code)),
  ];
  // That an element is missing is said of those that lack it.
  const isAboutAbsence = ABSENCE.test(said);
  if (isAboutAbsence && items.some((item) => at(item).length === 0)) clues[1] = (item) => at(item).length === 0;
  return clues.reduce((left, fits) => (left.length > 1 && left.some(fits) ? left.filter(fits) : left), items);
}

/** The primitive values at and below a path, whatever its indexes. */
function leavesOf(json: Value, steps: readonly string[]): string[] {
  if (isList(json)) return json.flatMap((item) => leavesOf(item, steps));
  const [step, ...rest] = steps.filter((part) => !/^\d+$/.test(part));
  if (!isObject(json)) return step === undefined ? [textOf(json)] : [];
  const isMeant = (key: string): boolean => step === undefined || key === step || isChoiceOf(step, key);
  return Object.entries(json).flatMap(([key, inner]) => (isMeant(key) ? leavesOf(inner, rest) : []));
}

/** Whether `key` is a typed form of `name`, as valueQuantity is of value. */
export const isChoiceOf = (name: string, key: string): boolean =>
  key.startsWith(name) && /^[A-Z]/.test(key.slice(name.length));
