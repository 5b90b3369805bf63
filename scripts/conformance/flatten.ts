/** Turns FHIR resources into the rows of a table, and writes the dictionary that should turn them back. */
import { LosslessNumber } from 'lossless-json';
import { isPrimitive, structureAt, structureOf } from '../../src/fhir/definitions.js';
import { memberOf } from '../../src/fhir/paths.js';
import type { Structure } from '../../src/fhir/structure.js';

export const ID_SYSTEM = 'https://example.org/id';

/** One primitive of a resource. */
export interface Leaf {
  /** As a dictionary writes it: lists have an index, and an extension has its URL. */
  path: string;
  text: string;
  /** The path of the choice that it lies in, such as `value[x]`. */
  choice?: string;
  /** It refers to a type that R4 does not allow there, so no dictionary can state it. */
  isForbidden?: boolean;
}

/** Every primitive but the narrative, the type's name and the URL that `extension(url)` stands for. */
export function leavesOf(node: object, structure?: Structure, at = '', choice?: string): Leaf[] {
  const own = structure ?? structureAt((node as { resourceType: string }).resourceType);
  return Object.entries(node).flatMap(([key, held]) => {
    const member = memberOf(own, key);
    if (key === 'resourceType' || member?.type.code === 'Narrative' || (own.path === 'Extension' && key === 'url'))
      return [];
    const name = key.replace(/^_/, '');
    const inChoice = choice ?? (member?.element.name.endsWith('[x]') ? at + member.element.name : undefined);
    const urls = new Map<string, number>();
    return [held].flat().flatMap((item, index): Leaf[] => {
      if (item === null || !member) return [];
      const isExtension = member.type.code === 'Extension';
      const copy = isExtension ? urls.set(item.url, (urls.get(item.url) ?? -1) + 1).get(item.url) : 0;
      const step = isExtension
        ? `${key}${copy ? `[${index}]` : ''}(${item.url})`
        : Array.isArray(held)
          ? `${name}[${index}]`
          : name;
      if (isPrimitive(member.type.code) || item instanceof LosslessNumber)
        return [{ path: at + step, text: String(item), choice: inChoice }];
      const inner = member.type.code === 'Resource' ? undefined : structureOf(member.type);
      const { targets } = member.type;
      return leavesOf(item, inner, `${at}${step}.`, inChoice).map((leaf) =>
        targets &&
        targetOf(leaf)
          .slice(0, 1)
          .some((type) => !targets.includes(type))
          ? { ...leaf, isForbidden: true }
          : leaf,
      );
    });
  });
}

const LITERAL = /^([A-Z][A-Za-z]+)\/([A-Za-z0-9.-]+)$/;

/** The type and the id in a reference that a table would hold as a foreign key. */
export const targetOf = ({ path, text }: Leaf): string[] =>
  (path.endsWith('.reference') && LITERAL.exec(text)?.slice(1)) || [];

export interface Flattened {
  dictionary: Record<string, string>[];
  records: Record<string, string>[];
}

/** One column for each path, and for a reference one for each type. Columns that fill one element take turns by `when`. */
export function flatten(resourceType: string, resources: readonly object[]): Flattened {
  const columns = new Map<string, Leaf & { field: string; target?: string }>();
  const records = resources.map((resource) => {
    const cells = leavesOf(resource)
      .filter(({ path, isForbidden }) => !isForbidden && !path.startsWith('contained'))
      .map((leaf) => withoutContained(leaf, resource))
      .map((leaf) => {
        const [target, id = leaf.text] = targetOf(leaf);
        const key = `${leaf.path} ${target}`;
        const column = columns.get(key) ?? { ...leaf, target, field: `c${letters(columns.size)}` };
        columns.set(key, column);
        return [column.field, id];
      });
    return Object.fromEntries(cells);
  });
  const all = [...columns.values()];
  // Up to the end of the choice's own name, as in component[0].valueQuantity.
  const variantOf = ({ path, choice = '' }: Leaf): string =>
    path.slice(0, `${path}.`.indexOf('.', choice.length - '[x]'.length));
  const dictionary = all.map((column) => {
    const { field, path, choice, target } = column;

    const alike = all.filter((other) => choice && other.choice === choice && variantOf(other) === variantOf(column));
    const hasOtherType = all.some((other) => choice && other.choice === choice && !alike.includes(other));
    const hasOtherTarget = all.some((other) => other !== column && other.path === path);
    // The first type of a choice is the one for all other records.
    const isFirst = alike.includes(all.find((other) => other.choice === choice) ?? column);
    const telling = hasOtherTarget ? [column] : hasOtherType && !isFirst ? alike : [];
    return {
      field,
      resource: resourceType,
      path,
      code_system: target ? ID_SYSTEM : '',
      type: target ? `reference(${target})` : '',
      instance: 'it',
      when: telling.map((other) => `\${${other.field}} != ''`).join(' or '),
      key: path === 'id' ? 'yes' : '',
    };
  });
  return { dictionary, records };
}

/** A number in a field's name would be taken for that of a visit. */
const letters = (number: number): string => [...String(number)].map((digit) => 'abcdefghij'[Number(digit)]).join('');

/** A table has no contained resources, and holds a key where the example has `#newborn`. */
function withoutContained(
  leaf: Leaf,
  { contained = [] }: { contained?: { resourceType: string; id: string }[] },
): Leaf {
  const target = leaf.path.endsWith('.reference') ? contained.find(({ id }) => leaf.text === `#${id}`) : undefined;
  return target ? { ...leaf, text: `${target.resourceType}/${target.id}` } : leaf;
}
