import { stringify } from 'lossless-json';
import { splitPath, withoutIndexes } from '../fhir/paths.js';
import type { Finding } from '../finding.js';
import { parseJson } from '../input/json.js';
import type { Value } from '../input/value.js';
import { isList, isObject } from '../input/value.js';
import type { Entry } from './entry.js';
import { type Evaluation, Refusal } from './evaluation.js';

/** The errors of an entry. */
export type Verifier = (entry: Entry) => Finding[];

/** The JSON without the element at a path, and without any that this leaves empty. */
function without(node: Value, [step, ...rest]: readonly string[]): Value {
  if (step === undefined || !(isObject(node) || isList(node))) return step === undefined ? undefined : node;
  const members = Object.entries(node).flatMap(([key, inner]): [string, Value][] => {
    const kept = key === step ? without(inner, rest) : inner;
    return kept === undefined ? [] : [[key, kept]];
  });
  if (members.length === 0) return undefined;
  return isList(node) ? members.map(([, item]) => item) : Object.fromEntries(members);
}

/** The path of what may be left out for a fault: an extension, which FHIR lets any reader pass over, or a value that is none of its type. */
function removable({ path = '', code }: Finding): string[] {
  const steps = splitPath(path);
  const extension = steps.slice(0, -1).indexOf('extension');
  if (extension >= 0) return steps.slice(0, extension + 2);
  return code === 'invalid-value' ? steps : [];
}

/** The JSON of an entry whose resource has `checkEachRecord`. A fault that nothing can be left out for refuses the record. */
export function checkedJson(entry: Entry, verify: Verifier, evaluation: Evaluation): string {
  const { source, id, uuid, fullUrl } = entry;
  for (let { json } = entry; ; ) {
    const [fault] = verify({ source, id, uuid, fullUrl, json });
    if (!fault) return json;
    const steps = removable(fault);
    const place = { resource: source.name, ...(fault.path && { path: fault.path }) };
    const rest = steps.length > 0 ? stringify(without(parseJson(json), steps)) : undefined;
    if (rest === undefined || rest.length >= json.length)
      throw new Refusal(
        { code: 'invalid-resource', message: `The ${source.type} would be invalid. ${fault.message}` },
        place,
      );
    evaluation.warn(
      {
        code: 'value-not-sent',
        message: `${withoutIndexes(steps.join('.'))} is left out, since it would be invalid. ${fault.message}`,
      },
      place,
    );
    json = rest;
  }
}
