import fc from 'fast-check';
import { describeChange } from '../../src/diff/change.js';
import { diffTemplates } from '../../src/diff/diff.js';
import { formatJson, parseJson } from '../../src/input/json.js';
import { PLAIN } from './forms.js';

export const copyOf = (template) => parseJson(formatJson(template));

/** A copy of a template, after `edit` has changed it. `edit` also gets a finder of resources by the end of a fullUrl. */
export function edited(template, edit) {
  const copy = copyOf(template);
  edit((name) => copy.resources.find(({ fullUrl }) => fullUrl.endsWith(name)), copy);
  return copy;
}

export const lineOf = (change) => `${describeChange(change)}${change.breaking ? ` [${change.impact}]` : ''}`;
export const diffLines = (before, after) => diffTemplates(before, after, PLAIN).map(lineOf);

/** Whole numbers below a bound, drawn by fast-check. */
export const arbitraryPicker = fc
  .infiniteStream(fc.noBias(fc.nat()))
  .map((stream) => (bound) => stream.next().value % bound);

const isContainer = (json) => Array.isArray(json) || json?.constructor === Object;

function shuffled(items, pick) {
  const rest = [...items];
  return items.map(() => rest.splice(pick(rest.length), 1)[0]);
}

/** The same template with other names for its generated values, and its keys and resources in another order. */
export function disguised(template, pick) {
  const names = shuffled(
    template.resources.flatMap(({ extraLogics = [] }) => extraLogics.flatMap(({ output }) => output)),
    pick,
  );
  const nameOf = (output) => `v${names.indexOf(output)}`;
  const rewrite = (json, key) => {
    if (key === 'output') return json.map((output) => `[${nameOf(output)}]`);
    if (typeof json === 'string')
      return json.replace(/^\[generated\/(.*)\]$/s, (_, name) => `[generated/${nameOf(`[${name}]`)}]`);
    if (Array.isArray(json)) return json.map((item) => rewrite(item));
    if (!isContainer(json)) return json;
    return Object.fromEntries(
      shuffled(Object.entries(json), pick).map(([name, inner]) => [name, rewrite(inner, name)]),
    );
  };
  const copy = rewrite(copyOf(template));
  return { ...copy, resources: shuffled(copy.resources, pick) };
}

function* placesIn(json) {
  if (!isContainer(json)) return;
  for (const key of Object.keys(json)) {
    yield [json, key];
    yield* placesIn(json[key]);
  }
}

const OTHER_SECTION = { requiredFields: 'optionalFields', optionalFields: 'requiredFields' };

/** A copy with one blind edit within `part`: a value deleted, altered, swapped for another, or moved. */
export function withOneEdit(template, pick, partOf = (copy) => copy) {
  const copy = copyOf(template);
  const places = [...placesIn(partOf(copy))];
  const [parent, key] = places[pick(places.length)];
  const value = parent[key];
  const alike = [...placesIn(copy)]
    .map(([holder, at]) => holder[at])
    .filter((it) => typeof it === 'string' && it[0] === value?.[0]);
  const owner = copy.resources.find((it) => it.requiredFields === parent || it.optionalFields === parent);
  const how = pick(4);
  if (how === 0 && owner) {
    const section = OTHER_SECTION[owner.requiredFields === parent ? 'requiredFields' : 'optionalFields'];
    owner[section] = { ...owner[section], [key]: value };
    delete parent[key];
  } else if (how === 1 && typeof value === 'string') parent[key] = alike[pick(alike.length)];
  else if (how === 2 && !isContainer(value))
    parent[key] = typeof value === 'string' ? value.replace(/(\]?)$/, '1$1') : 7;
  else if (Array.isArray(parent)) parent.splice(Number(key), 1);
  else delete parent[key];
  return copy;
}
