import { remember } from '../collections.js';
import { fieldsOfItem, isRepeat, isWithin } from '../input/cells.js';
import type { SourceRecord } from '../input/record.js';
import { recordLinker, toRecord } from '../input/record.js';
import { isBlank, isObject, listOf, type Value } from '../input/value.js';
import { foldAnswer } from '../input/yes-no.js';
import { fieldsKnown } from '../template/fields.js';
import type { Program } from '../template/program.js';
import { type Evaluation, fieldIn, type ListItem, type Scope } from './evaluation.js';

/** A scope for each item of a list. A choice is known by its text, so its id survives an edit of the other choices. */
export function scopesOver(
  list: Value,
  outer: Scope,
  repeat?: string,
  link?: RecordLinker,
  keyFields?: readonly string[],
): Scope[] {
  const seen = new Map<string, number>();
  const numbered = (text: string): string => {
    const copies = seen.get(text) ?? 0;
    seen.set(text, copies + 1);
    return copies === 0 ? text : `${copies}${text}`;
  };
  const itemOf = (value: Value, position: number): ListItem => {
    if (isObject(value)) {
      const given = repeat === undefined ? undefined : fieldsOfItem(repeat, value);
      const whole = given && (link?.(given) ?? given);
      return {
        key: whole && keyFields ? numbered(contentKey(whole, keyFields)) : `#${position}`,
        fields: toRecord(value),
        whole,
        position: [outer.item?.position ?? [], position + 1].flat().join('.'),
      };
    }
    return { key: numbered(`=${foldAnswer(value)}`), fields: new Map([['value', value]]) };
  };
  return listOf(list).map((value, position) => inside(outer, itemOf(value, position), repeat));
}

const contentKey = (item: SourceRecord, fields: readonly string[]): string =>
  `=${JSON.stringify(fields.map((field) => foldAnswer(item.get(field))))}`;

type RecordLinker = ReturnType<typeof recordLinker>;

function inside(outer: Scope, item: ListItem, repeat: string | undefined): Scope {
  const key = outer.item ? `${outer.item.key}/${item.key}` : item.key;
  return { evaluation: outer.evaluation, outer, repeat, item: { ...item, key }, outputs: [], fragments: [] };
}

export type RepeatScopes = (repeat: string | undefined, evaluation: Evaluation) => Scope[];

/** Finds a repeat's items, through any repeats around it. All resources of a repeat share these scopes. */
export function compileRepeats(program: Program): RepeatScopes {
  const known = [...new Set(program.resources.flatMap(({ repeat }) => repeat ?? []))].sort(
    (a, b) => b.length - a.length,
  );
  const link = recordLinker(fieldsKnown(program));
  const itemKeys = new Map(Object.entries(program.template.itemKeys ?? {}));
  const descend = (repeat: string, scope: Scope): Scope[] => {
    const list = fieldIn(scope, repeat);
    if (!isBlank(list)) return scopesOver(list, scope, repeat, link, itemKeys.get(repeat));
    const fields = [...(scope.item?.whole ?? scope.evaluation.record)];
    const between = fields.find(([field, value]) => isWithin(repeat, field) && isRepeat(value));
    if (between)
      return scopesOver(between[1], scope, between[0], link, itemKeys.get(between[0])).flatMap((inner) =>
        descend(repeat, inner),
      );
    // Some exports write a repeat with one item as a plain group.
    const own = fields.filter(([field]) => field.startsWith(`${repeat}/`));
    if (own.every(([, value]) => isBlank(value))) return [];
    const short = own.map(([field, value]): [string, Value] => [field.slice(repeat.length + 1), value]);
    const [whole, keyFields] = [new Map(own), itemKeys.get(repeat)];
    return [
      inside(scope, { key: keyFields ? contentKey(whole, keyFields) : '#0', fields: new Map(short), whole }, repeat),
    ];
  };
  const scopesOf: RepeatScopes = (repeat, evaluation) => {
    if (repeat === undefined) return [evaluation.root];
    return remember(evaluation.repeats, repeat, () => {
      const outer = known.find((other) => other !== repeat && isWithin(repeat, other));
      return scopesOf(outer, evaluation).flatMap((scope) => descend(repeat, scope));
    });
  };
  return scopesOf;
}
