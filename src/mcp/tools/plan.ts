import { z } from 'zod';
import { outgoingOf } from '../../agent/consult.js';
import { planSource } from '../../agent/flow.js';
import { previewPlan } from '../../agent/preview.js';
import { groupBy } from '../../collections.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { fold } from '../../input/names.js';
import { countFacts } from '../../plan/report.js';
import { redactionOf } from '../outgoing.js';
import { openQuestions } from '../questions.js';
import { openSource, sourceInput } from '../source.js';
import { defineTool } from '../tool.js';

export const plan = defineTool({
  name: 'plan',
  description:
    'Plans how a dictionary maps its fields to FHIR, and writes nothing. Gives the faults of the dictionary by their ' +
    'row, and the open questions, each with its candidates and the default that holds until it is answered.',
  effect: 'reads',
  input: sourceInput.extend({
    show: z.string().optional().describe('List the mapping of the fields whose name holds this text; "" for all.'),
    skip: z.int().min(0).optional().describe('Pass over so many open questions, to see those after them.'),
  }),
  async run({ show, skip, ...input }, memory) {
    const { project, source } = await openSource(input, memory);
    const planned = await planSource(source);
    const { mapping, findings, program } = previewPlan(project, planned);
    const redaction = redactionOf(source, program && [program]);
    const listed = mapping.fields
      .map((mapped) => ({ ...mapped, field: redaction.field(mapped.field) }))
      .filter(({ field }) => show !== undefined && fold(field).includes(fold(show)))
      .map(({ sheet, row, field, type, resourceType, path, coding, unit, subject, visit }) => {
        const code = coding && `${labelOfSystem(coding.system)} ${coding.code}`;
        const to = `${resourceType}.${path}`;
        return {
          sheet,
          row,
          field,
          type,
          to,
          code,
          unit: unit && redaction.text(unit),
          subject,
          visit: visit && redaction.text(visit),
        };
      });
    const resources = groupBy(mapping.resources, ({ resourceType }) => resourceType);
    const data = {
      name: mapping.name,
      target: mapping.target,
      fields: { mapped: mapping.fields.length, notSent: mapping.ignored.length },
      resources: Object.fromEntries([...resources].map(([type, alike]) => [type, alike.length])),
      facts: countFacts(planned.mapping),
      defaults: mapping.defaults,
      ...openQuestions(outgoingOf(project, source), planned, skip),
      ...(show !== undefined && { mapping: listed }),
    };
    return { findings, redaction, data };
  },
});
