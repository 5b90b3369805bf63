import { remember } from '../collections.js';
import { formatStep, valuesAt, withoutIndexes } from '../fhir/paths.js';
import { fold } from '../input/names.js';
import { textOf } from '../input/value.js';
import { isConstant } from '../template/constants.js';
import type { Assignment, ProgramResource } from '../template/program.js';

/** A constant by which an item of a list is known. */
interface ItemMark {
  /** Within the item, without indexes. */
  path: string;
  text: string;
}

const marksKnown = new WeakMap<ProgramResource, Map<string, ItemMark[]>>();

/** The marks of the item whose paths start with `prefix`. */
function marksOf(resource: ProgramResource, prefix: string): ItemMark[] {
  return remember(
    remember(marksKnown, resource, () => new Map()),
    prefix,
    () => {
      const inside = resource.assignments.filter(({ path }) => path.startsWith(prefix));
      // A constant in an inner list comes and goes with the answers beside it.
      const isAlwaysThere = (path: string): boolean => {
        const inner = /^.*\.\d+\./.exec(path)?.[0] ?? prefix;
        return (
          inner.length <= prefix.length ||
          !inside.some((other) => other.path.startsWith(inner) && !isConstant(other.operand))
        );
      };
      return inside.flatMap(({ path, operand, target }) =>
        operand.kind === 'constant' && !target && isAlwaysThere(path)
          ? { path: withoutIndexes(path.slice(prefix.length)), text: fold(textOf(operand.value)) }
          : [],
      );
    },
  );
}

const textsAt = (item: unknown, path: string): string[] =>
  valuesAt(item, path)
    .filter((value) => typeof value === 'string')
    .map(fold);

/** An item that has nothing at a mark's path may still be the one. */
function bears(item: unknown, { path, text }: ItemMark): boolean {
  const texts = textsAt(item, path);
  return texts.length === 0 || texts.includes(text);
}

/** A questionnaire has hundreds of items, and each is looked for. */
const indexes = new WeakMap<readonly unknown[], Map<string, Map<string | undefined, unknown[]>>>();

function itemsBearing(list: readonly unknown[], { path, text }: ItemMark): unknown[] {
  const index = remember(
    remember(indexes, list, () => new Map()),
    path,
    () => {
      const byText = new Map<string | undefined, unknown[]>();
      for (const item of list) {
        const texts = textsAt(item, path);
        for (const held of texts.length > 0 ? new Set(texts) : [undefined]) remember(byText, held, () => []).push(item);
      }
      return byText;
    },
  );
  return [...(index.get(text) ?? []), ...(index.get(undefined) ?? [])];
}

/** The values that parsed JSON has at an assignment's path. Empty items drop out of lists, so an index tells nothing. */
export function findValues({ steps }: Assignment, json: unknown, resource: ProgramResource): unknown[] {
  let [nodes, prefix] = [[json], ''];
  for (const step of steps) {
    prefix += `${formatStep(step)}.`;
    const held = nodes.length === 1 ? (nodes[0] as Record<string, unknown> | null)?.[step.key] : undefined;
    const items = Array.isArray(held) ? held : nodes.flatMap((node) => valuesAt(node, step.key));
    const [first, ...others] = items.length < 2 ? [] : marksOf(resource, prefix);
    nodes = first ? itemsBearing(items, first).filter((item) => others.every((mark) => bears(item, mark))) : items;
  }
  return nodes;
}
