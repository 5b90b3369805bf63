import { z } from 'zod';
import { groupBy } from '../collections.js';
import { canonicalSystem } from '../fhir/terminology/systems.js';
import type { Finding } from '../finding.js';
import { warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import { ANY_OTHER } from '../functions/options.js';
import { parseShape } from '../input/json.js';
import type { Value } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import { codedOption } from './options.js';

const codeSchema = z.object({ code: z.string().optional(), display: z.string().optional() });
const targetSchema = codeSchema.extend({
  equivalence: z.string().optional(),
  dependsOn: z.array(z.unknown()).optional(),
});
const conceptMapSchema = z.object({
  resourceType: z.literal('ConceptMap'),
  group: z.array(
    z.object({
      target: z.string().optional(),
      element: z.array(codeSchema.extend({ target: z.array(targetSchema).default([]) })).default([]),
      unmapped: codeSchema.extend({ mode: z.string() }).optional(),
    }),
  ),
});

/** Under these the target is true wherever the source is, the closest first. Any other may say more than the record. */
const TRUE_OF_SOURCE = [
  ['equal', 'equivalent'],
  ['wider', 'subsumes'],
];
const NO_MATCH = ['unmatched', 'disjoint'];

type MapTarget = z.infer<typeof targetSchema> & { system?: string };

/** Each source code of an R4 ConceptMap as an option. One without a target that is sure to be true is sent as text. */
export function optionsOfConceptMap(json: Value, findings: Finding[]): Option[] {
  const { group } = parseShape(conceptMapSchema, json, 'invalid-option-file', {});
  const elements = group.flatMap(({ target: system, element }) =>
    element.map(({ target, ...source }) => ({
      ...source,
      targets: target.map((it): MapTarget => ({ ...it, system })),
    })),
  );
  const coded = (answer: string, { system = '', code, display }: MapTarget): Option | [] =>
    codedOption({ answer, system: canonicalSystem(system), code, display }, findings) ?? [];
  const doubtful: string[] = [];
  const listed = [...groupBy(elements, ({ code }) => code)].flatMap(([answer, alike]) => {
    if (answer === undefined) return [];
    const targets = alike
      .flatMap((it) => it.targets)
      .filter(({ code, equivalence = '' }) => code && !NO_MATCH.includes(equivalence));
    const [closest = []] = TRUE_OF_SOURCE.map((names) =>
      targets.filter(({ equivalence = 'equivalent', dependsOn }) => names.includes(equivalence) && !dependsOn),
    ).filter((some) => some.length > 0);
    // Of targets in several systems, the first is taken. Two in one system are a choice.
    const [first] = closest;
    if (first && !closest.some(({ system, code }) => system === first.system && code !== first.code))
      return coded(answer, first);
    if (targets.length > 0) doubtful.push(quote(answer));
    return { answer, ...(alike[0].display && { display: alike[0].display }) };
  });
  if (doubtful.length > 0) {
    const message = `No single target is equivalent or wider for ${listSome(doubtful)}. Each is sent as text.`;
    findings.push(
      warning({
        code: 'inexact-mapping',
        message,
        fix: 'To send a code, give the option in the cell, after the file.',
      }),
    );
  }
  const others = group.flatMap(({ target: system, unmapped }) =>
    unmapped?.mode === 'fixed' ? coded(ANY_OTHER, { ...unmapped, system }) : [],
  );
  return [...listed, ...others];
}
