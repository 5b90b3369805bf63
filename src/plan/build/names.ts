import { createHash } from 'node:crypto';
import { groupBy } from '../../collections.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { SYSTOLIC } from '../../fhir/terminology/measures.js';
import { fold, slug, slugInScript, UniqueNames } from '../../input/names.js';
import { MAIN_SUBJECT, MAIN_VISIT } from '../mapping.js';
import { codeKey, isAddition } from '../row.js';
import { isComponent, isMain } from './grouping.js';
import type { Outline } from './resources.js';

const LONGEST_NAME = 48;

/** Forms that use the question as the header often add a short name in braces. */
const ownName = (field: string): string => /\{(.+?)\}/.exec(field)?.[1] ?? field;

const cut = (name: string): string => [...name].slice(0, LONGEST_NAME).join('').replace(/-$/, '');

/** A short name for a field, in ASCII. */
export const shortName = (field: string): string => cut(slug(ownName(field)));

const markOf = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 6);

/** The same in the field's own script. Where its groups alone fill the length, the question's own name goes before them. */
function fieldName(field: string): string {
  const name = ownName(field);
  const groups = slugInScript(name.replace(/[^/]*$/, ''));
  if (groups.length < LONGEST_NAME - 1) return cut(slugInScript(name));
  return `${cut(slugInScript(name.replace(/^.*\//, '')))}-${markOf(fold(name))}`;
}

/** A name for each resource. Resources that would share one each add a mark of their own rows, so that no order decides. */
export function namesOf(outlines: readonly Outline[]): string[] {
  const wanted = outlines.map((outline) => nameOf(outline, outlines));
  const copies = groupBy(wanted, String);
  const names = new UniqueNames('-');
  return outlines.map(({ fields, subject, visit }, at) => {
    const name = wanted[at] as string;
    if (copies.get(name)?.length === 1) return names.claim(name);
    const main = fields.find(isMain) ?? fields[0];
    const rows = [subject, visit, fold(main?.field ?? ''), codeKey(main?.coding), main?.path, main?.when?.text];
    return names.claim(`${name}-${markOf(JSON.stringify(rows))}`);
  });
}

/** Ids derive from these names, so each rests only on its own resource's rows. */
function nameOf({ resourceType, subject, visit, fields: all }: Outline, outlines: readonly Outline[]): string {
  const type = slug(resourceType.replace(/(?<=.)[A-Z]/g, ' $&'));
  const own = all.filter(({ entry }) => !isAddition(entry));
  const fields = own.length > 0 ? own : all;
  const main =
    fields.find((field) => field.coding && !isComponent(field)) ??
    fields.find(isMain) ??
    fields.find(({ coding }) => codeKey(coding) === codeKey(SYSTOLIC)) ??
    fields[0];
  // Where rows under different conditions read one field, its name tells none of them from another.
  const isCommon =
    main?.when &&
    outlines.some(
      ({ fields: theirs }) =>
        theirs !== all &&
        theirs.some((it) => it.field === main.field && isMain(it) && it.resourceType === resourceType),
    );
  const mark =
    main && (isCommon || isConstantRow(main))
      ? shortName(main.coding?.code ?? constantIn(main) ?? main.when?.text ?? '')
      : undefined;
  const visitName = visit === MAIN_VISIT ? undefined : visit;
  const owner = [resourceType === 'Encounter' || subject === MAIN_SUBJECT ? undefined : subject, visitName];
  const topic =
    main &&
    (main.instance
      ? [visitName, fieldName(main.instance)]
      : [isConstantRow(main) ? undefined : fieldName(main.field), mark, isComponent(main) ? undefined : main.part]);
  const parts = traitsOf(resourceType).isSingle || !topic ? owner : topic;
  // A field of a visit often starts with the visit's name already.
  return [type, ...parts.filter((part, at) => part && !(at === 0 && parts[1]?.includes(part)))].join('-');
}
