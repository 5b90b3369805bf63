/** Finds what a template holds only because its target asks for it, by generating it again from its plainest rows. */
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import { generateTemplate } from '../../generate/generate.js';
import { DEFAULT_TARGET, TARGET_NAMES } from '../../targets/targets.js';
import { bindTemplate } from '../../template/bind.js';
import type { Operand, Program, ProgramResource } from '../../template/program.js';
import { operandAt } from '../../template/trace.js';
import type { DraftRow } from '../draft.js';
import { planWithoutSamples } from '../trial.js';
import { valueRows } from './resource.js';
import { foreignCalls } from './sources.js';

/** The operands of the rows that no target adds: for each field, those of its least nested elements. */
function plainOperands(resource: ProgramResource, program: Program): Operand[] {
  const rows = valueRows(resource, program).filter(({ doubts }) => doubts.length === 0);
  const depthOf = (row: (typeof rows)[number]): number => row.assignment?.steps.length ?? 0;
  return rows
    .filter((row) => !rows.some((other) => other.field === row.field && depthOf(other) < depthOf(row)))
    .flatMap(({ assignment }) => assignment?.operand ?? []);
}

/**
 * What an operand is made of. Samples change the settings of a reader and a reference changes how an id is derived, so
 * neither counts.
 */
function signatureIn({ resources }: Program): (operand: Operand) => string {
  const ids = new Map(resources.map((it) => [operandAt(it, 'id')?.producer?.call, it.name]));
  return (operand) => {
    const parts = new Set<string>();
    const open = new Set([operand]);
    for (const next of open) {
      const call = next.producer?.call;
      if (!call) parts.add(JSON.stringify(next));
      else if (ids.has(call)) parts.add(`id of ${ids.get(call)}`);
      else {
        const isForeign = foreignCalls([call]).length > 0;
        if (isForeign) parts.add(call.type);
        for (const input of call.inputs)
          if (input.kind !== 'constant' || (isForeign && typeof input.value !== 'object')) open.add(input);
      }
    }
    return [...parts].sort().join();
  };
}

/** `rowsWithout` gives the template's rows, without those of some operands. */
export async function impliedByTarget(
  program: Program,
  rowsWithout: (left: ReadonlySet<Operand>) => DraftRow[],
): Promise<ReadonlySet<Operand>> {
  const { target = DEFAULT_TARGET, timezone } = program.template;
  if (target === DEFAULT_TARGET || !TARGET_NAMES.includes(target)) return new Set();
  const plain = new Set(program.resources.flatMap((resource) => plainOperands(resource, program)));
  const slotsOf = ({ name, assignments, keyField }: ProgramResource): [place: string, operand: Operand][] =>
    [...assignments, ...(keyField ? [{ path: 'keyField', operand: keyField }] : [])].map(({ path, operand }) => [
      `${name} ${path}`,
      operand,
    ]);
  const others = program.resources.flatMap(slotsOf).filter(([, operand]) => !plain.has(operand));
  const mapping = await planWithoutSamples(
    rowsWithout(new Set(others.map(([, operand]) => operand))),
    target,
    timezone,
  );
  if (!mapping) return new Set();
  const again = bindTemplate(generateTemplate(mapping), BUILT_IN_FUNCTIONS);
  const [given, written] = [signatureIn(program), signatureIn(again)];
  const slots = new Map(again.resources.flatMap(slotsOf));
  const comesBack = ([place, operand]: [string, Operand]): boolean => {
    const other = slots.get(place);
    return other !== undefined && written(other) === given(operand);
  };
  return new Set(others.filter(comesBack).map(([, operand]) => operand));
}
