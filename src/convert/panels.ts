import { stringify } from 'lossless-json';
import { remember } from '../collections.js';
import { valuesAt } from '../fhir/paths.js';
import type { Place, Problem } from '../finding.js';
import { error } from '../finding.js';
import { parseJson } from '../input/json.js';
import type { ValueObject } from '../input/value.js';
import { isObject, listOf } from '../input/value.js';
import type { Program } from '../template/program.js';
import type { Conversion } from './converter.js';
import type { Entry } from './entry.js';
import { KeyRegister } from './key-register.js';
import { repeatedKey } from './record-key.js';

/** A record's conversion, at its place in the source. */
export interface PlacedConversion extends Conversion {
  place: Place;
}

export const panelIn = ({ entries }: Conversion): Entry | undefined =>
  entries?.find(({ source }) => source.definition.joinsRecords);

export const joinsRecords = ({ resources }: Program): boolean =>
  resources.some(({ definition }) => definition.joinsRecords);

const componentsOf = (panel: ValueObject): ValueObject[] => listOf(panel.component).filter(isObject);
const codeOf = ({ code }: ValueObject): string => stringify(code) ?? '';

/** A component that a record does not give is there only as unknown. */
function isGiven(component: ValueObject): boolean {
  const reason = component.dataAbsentReason;
  return !isObject(reason) || reason.text !== undefined || !valuesAt(reason, 'coding.code').includes('unknown');
}

/** The rows of one panel that have been read so far. */
class OpenPanel<Row extends PlacedConversion> {
  /** By their code, with the record that gave each. */
  readonly #components = new Map<string, { component: ValueObject; row: Row }>();
  readonly #entries = new Map<string, Entry>();
  #whole: ValueObject = {};
  #firstKey: string | undefined;
  /** It will carry the panel. */
  last: Row | undefined;

  /** Why the row cannot join. Nothing when it has. */
  add(row: Row, entry: Entry): Problem | undefined {
    const panel = parseJson(entry.json) as ValueObject;
    const problem = this.#conflictWith(row, panel);
    if (problem) return problem;
    for (const component of componentsOf(panel)) {
      if (isGiven(component) || !this.#components.has(codeOf(component)))
        this.#components.set(codeOf(component), { component, row });
    }
    // The row with the first key speaks for the panel, so that the order of the rows changes nothing.
    const isFirst = this.#firstKey === undefined || (row.key ?? '') <= this.#firstKey;
    if (isFirst) this.#firstKey = row.key;
    this.#whole = isFirst ? { ...this.#whole, ...panel } : { ...panel, ...this.#whole };
    for (const other of row.entries ?? []) this.#entries.set(other.id, other);
    this.last = row;
    return undefined;
  }

  #conflictWith(row: Row, panel: ValueObject): Problem | undefined {
    const fix =
      'If they are two measurements, put yes in the column "key" of the fields that tell them apart, and of the test.';
    const refusal = (other: Row, cause: string): Problem => ({
      code: 'panel-conflict',
      message: `Record ${other.place.record} is of the same panel, and ${cause}.`,
      fix,
    });
    if (this.last && stringify(panel.subject) !== stringify(this.#whole.subject))
      return refusal(this.last, 'is about another patient');
    for (const component of componentsOf(panel).filter(isGiven)) {
      const held = this.#components.get(codeOf(component));
      if (!held || !isGiven(held.component) || stringify(held.component) === stringify(component)) continue;
      if (held.row.key !== row.key) return refusal(held.row, 'gives this component another value');
      row.findings.push(repeatedKey(held.row.place.record));
    }
    return undefined;
  }

  /** The entries of all its rows, with the whole panel. */
  entries(id: string): Entry[] {
    const component = [...this.#components.values()].map((held) => held.component);
    const json = stringify({ ...this.#whole, component }) as string;
    return [...this.#entries.values()].map((entry) => (entry.id === id ? { ...entry, json } : entry));
  }
}

/**
 * Joins the records that fill one panel. The last of them gives the Bundle, with the resources of all, under the panel's
 * id as its key. The rows are read twice, so that a panel is held only from its first row to its last.
 */
export async function* joinPanels<Row extends PlacedConversion>(rows: () => AsyncIterable<Row>): AsyncGenerator<Row> {
  const ends = new KeyRegister();
  const idIn = (row: Row): string | undefined => panelIn(row)?.id ?? row.panel;
  let position = 0;
  for await (const row of rows()) {
    ends.find(idIn(row) ?? '');
    ends.keep(++position);
  }
  const open = new Map<string, OpenPanel<Row>>();
  const whole = (id: string, panel: OpenPanel<Row>): Row => ({
    ...(panel.last as Row),
    key: id,
    entries: panel.entries(id),
  });
  position = 0;
  for await (const row of rows()) {
    const [id, entry] = [idIn(row), panelIn(row)];
    const isLast = ends.find(id ?? '') <= ++position;
    if (id === undefined) {
      yield row;
      continue;
    }
    const panel = remember(open, id, () => new OpenPanel<Row>());
    const earlier = panel.last;
    const problem = entry && panel.add(row, entry);
    const without = { entries: undefined, key: undefined };
    if (problem)
      yield { ...row, ...without, findings: [...row.findings, error(problem, { resource: entry.source.name })] };
    // Only when all of its rows are void is the panel itself.
    else if (!entry) yield { ...row, key: isLast && !panel.last ? id : undefined };
    else if (earlier) yield { ...earlier, ...without, skipped: 'joined' };
    if (isLast && panel.last) yield whole(id, panel);
    if (isLast) open.delete(id);
  }
  // The source has changed between the two readings.
  for (const [id, panel] of open) if (panel.last) yield whole(id, panel);
}
