import { groupBy, remember, unique } from '../collections.js';
import { isWithin } from '../input/cells.js';
import type { Value } from '../input/value.js';
import { isBlank } from '../input/value.js';
import type { Call, Program, ProgramResource } from '../template/program.js';
import { callsBehind, conditionsOf, fieldsBehind, operandAt, operandsOf, readersByField } from '../template/trace.js';

/** A change to the full record, of a kind that production will bring. */
export interface Variation {
  /** Completes "With …". */
  description: string;
  field?: string;
  isWrongKind?: boolean;
  changes: ReadonlyMap<string, Value>;
  /** The resources that read a changed field. */
  readers: ReadonlySet<ProgramResource>;
  /** Those of them that others refer to, and that may come, go or get another id. */
  moving: ReadonlySet<ProgramResource>;
  /** The readers, and those that refer to a moving one. */
  affected: ReadonlySet<ProgramResource>;
}

/** Changes a record for as long as `use` runs. A copy for each variation would cost the square of the fields. */
export function withVariation<T>(record: Map<string, Value>, { changes }: Variation, use: () => T): T {
  const before = [...changes.keys()].map((field) => ({ field, value: record.get(field), wasThere: record.has(field) }));
  for (const [field, value] of changes) record.set(field, value);
  const result = use();
  for (const { field, value, wasThere } of before) {
    if (wasThere) record.set(field, value);
    else record.delete(field);
  }
  return result;
}

/** Each field missing, each field of the wrong kind, each visit missed, and everything optional missing at once. */
export function variationsOf(program: Program, invented: ReadonlyMap<string, Value>): Variation[] {
  const readers = readersByField(program);
  const referrers = referrersOf(program);
  const movedBy = movingFinder(readers, referrers);
  const vary = (description: string, fields: string[], value?: Value): Variation => {
    const own = new Set(fields.flatMap((field) => readers.get(field) ?? []));
    const moving = new Set(fields.flatMap(movedBy));
    const affected = new Set(own);
    for (const resource of moving) for (const other of referrers.get(resource) ?? []) affected.add(other);
    return { description, changes: new Map(fields.map((field) => [field, value])), readers: own, moving, affected };
  };
  const fields = [...readers.keys()];
  const single = fields.flatMap((field) => {
    const wrong = invented.get(field) === 'text' ? 42 : 'unclear';
    return [
      { field, ...vary(`${field} missing`, [field]) },
      { field, isWrongKind: true, ...vary(`${field} holding ${JSON.stringify(wrong)}`, [field], wrong) },
    ];
  });
  const byFirstReader = groupBy(fields, (field) => readers.get(field)?.[0]);
  const visits = program.resources
    .filter(({ type }) => type === 'Encounter')
    .map((encounter) => {
      const ofVisit = new Set([encounter, ...(referrers.get(encounter) ?? [])]);
      const own = [...ofVisit]
        .flatMap((resource) => byFirstReader.get(resource) ?? [])
        .filter((field) => readers.get(field)?.every((reader) => ofVisit.has(reader)));
      return vary(`the visit ${encounter.name} missed`, unique([...fieldsBehind(conditionsOf(encounter)), ...own]));
    });
  const required = new Set(
    program.resources.flatMap(({ assignments, forEach }) =>
      fieldsBehind(
        assignments.filter(({ section }) => section === 'requiredFields').map(({ operand }) => operand),
        forEach,
      ),
    ),
  );
  return [
    ...single,
    ...answersTested(program).map(([field, answer]) => ({
      ...vary(`${field} holding ${JSON.stringify(answer)}`, [field], answer),
      field,
    })),
    ...visits,
    ...unique(program.resources.flatMap(({ repeat }) => repeat ?? [])).map((repeat) =>
      vary(
        `no item in ${repeat}`,
        fields.filter((field) => isWithin(field, repeat)),
      ),
    ),
    vary(
      'every optional field missing',
      fields.filter((field) => !required.has(field)),
    ),
  ];
}

/** The answers that conditions name, so that the rows are tried which no sample makes count. */
function answersTested({ resources }: Program): [field: string, answer: Value][] {
  const isComparison = ({ type }: Call): boolean => type === 'compare' || type === 'isSelected';
  if (!resources.some(({ calls }) => calls.some(isComparison))) return [];
  const pairs = callsBehind(resources.flatMap(operandsOf))
    .filter(isComparison)
    .flatMap(({ inputs }): [string, Value][] => {
      const [subject, wanted] = [inputs[0], inputs.at(-1)];
      const isTest = subject?.kind === 'field' && wanted?.kind === 'constant';
      return isTest && !isBlank(wanted.value) ? [[subject.name, wanted.value]] : [];
    });
  return [...new Map(pairs.map((pair) => [JSON.stringify(pair), pair])).values()];
}

type Referrers = ReadonlyMap<ProgramResource, ReadonlySet<ProgramResource>>;

function referrersOf({ resources }: Program): Referrers {
  const referrers = new Map(resources.map((resource) => [resource, new Set<ProgramResource>()]));
  for (const resource of resources)
    for (const { target } of resource.assignments) if (target) referrers.get(target)?.add(resource);
  return referrers;
}

/** The resources that others refer to, and whose existence or id depends on a field. */
function movingFinder(
  readers: ReadonlyMap<string, ProgramResource[]>,
  referrers: Referrers,
): (field: string) => ProgramResource[] {
  const deciders = new Map<ProgramResource, Set<string>>();
  const decidersOf = (resource: ProgramResource): Set<string> =>
    remember(deciders, resource, () => {
      const operands = [...conditionsOf(resource), operandAt(resource, 'id') ?? []].flat();
      return new Set(fieldsBehind(operands, resource.forEach));
    });
  return (field) =>
    (readers.get(field) ?? []).filter((reader) => referrers.get(reader)?.size && decidersOf(reader).has(field));
}
