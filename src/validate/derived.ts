import { unique } from '../collections.js';
import { isWithin } from '../input/cells.js';
import type { SourceRecord } from '../input/record.js';
import type { Value } from '../input/value.js';
import type { Program, ProgramResource } from '../template/program.js';
import { conditionsOf, fieldsBehind, operandAt, readersByField } from '../template/trace.js';

/** A change to the full record, of a kind that production will bring. */
export interface Variation {
  /** Completes "With …". */
  description: string;
  field?: string;
  isWrongKind?: boolean;
  changes: ReadonlyMap<string, Value>;
  /** The resources that can differ. */
  affected: ReadonlySet<ProgramResource>;
}

export function applyVariation(record: SourceRecord, { changes }: Variation): SourceRecord {
  return new Map([...record, ...changes]);
}

/** Each field missing, each field of the wrong kind, each visit missed, and everything optional missing at once. */
export function variationsOf(program: Program, invented: ReadonlyMap<string, Value>): Variation[] {
  const readers = readersByField(program);
  const affectedBy = affectedFinder(program, readers);
  const vary = (description: string, fields: string[], value?: Value): Variation => ({
    description,
    changes: new Map(fields.map((field) => [field, value])),
    affected: new Set(fields.flatMap(affectedBy)),
  });
  const fields = [...readers.keys()];
  const single = fields.flatMap((field) => {
    const wrong = invented.get(field) === 'text' ? 42 : 'unclear';
    return [
      { ...vary(`${field} missing`, [field]), field },
      { ...vary(`${field} holding ${JSON.stringify(wrong)}`, [field], wrong), field, isWrongKind: true },
    ];
  });
  const visits = program.resources
    .filter(({ type }) => type === 'Encounter')
    .map((encounter) => {
      const isOfVisit = (resource: ProgramResource): boolean =>
        resource === encounter || resource.assignments.some(({ target }) => target === encounter);
      const own = fields.filter((field) => readers.get(field)?.every(isOfVisit));
      return vary(`the visit ${encounter.name} missed`, unique([...fieldsBehind(conditionsOf(encounter)), ...own]));
    });
  const required = program.resources.flatMap(({ assignments, forEach }) =>
    fieldsBehind(
      assignments.filter(({ section }) => section === 'requiredFields').map(({ operand }) => operand),
      forEach,
    ),
  );
  return [
    ...single,
    ...visits,
    ...unique(program.resources.flatMap(({ repeat }) => repeat ?? [])).map((repeat) =>
      vary(
        `no item in ${repeat}`,
        fields.filter((field) => isWithin(field, repeat)),
      ),
    ),
    vary(
      'every optional field missing',
      fields.filter((field) => !required.includes(field)),
    ),
  ];
}

/** The resources that read a field, and those that refer to one whose existence or id depends on it. */
function affectedFinder(
  { resources }: Program,
  readers: ReadonlyMap<string, ProgramResource[]>,
): (field: string) => ProgramResource[] {
  const referrers = new Map(resources.map((resource) => [resource, new Set<ProgramResource>()]));
  for (const resource of resources)
    for (const { target } of resource.assignments) if (target) referrers.get(target)?.add(resource);
  const decidesIdentity = (resource: ProgramResource, field: string): boolean =>
    fieldsBehind([...conditionsOf(resource), operandAt(resource, 'id') ?? []].flat(), resource.forEach).includes(field);
  return (field) =>
    (readers.get(field) ?? []).flatMap((reader) => [
      reader,
      ...(decidesIdentity(reader, field) ? (referrers.get(reader) ?? []) : []),
    ]);
}
