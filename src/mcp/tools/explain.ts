import { z } from 'zod';
import { explainField } from '../../agent/explain.js';
import { clipped } from '../../decide/privacy/cleared.js';
import type { Redaction } from '../../decide/privacy/redaction.js';
import { error } from '../../finding.js';
import type { Reasons } from '../../project/reasons.js';
import { readTemplate } from '../../project/templates.js';
import type { Use } from '../../template/explain.js';
import { inside } from '../paths.js';
import { openConfined } from '../project.js';
import { storedRedaction } from '../results.js';
import { pathArgument } from '../source.js';
import { defineTool } from '../tool.js';

const MOST_PATHS = 8;

export const explain = defineTool({
  name: 'explain',
  description:
    'Follows one field through a template: its resources, paths, codes and functions, and whether each fact is ' +
    'stated, answered, inferred or a default.',
  effect: 'reads',
  input: z.object({
    name: pathArgument("A source's name, or the path of a template."),
    field: z.string().min(1).describe("The field's name, or a part of it that no other field has."),
  }),
  async run({ name, field: wanted }) {
    const project = await openConfined(name);
    const stored = await readTemplate(project, inside(name));
    const redaction = await storedRedaction(project, [stored.file]);
    const { value, problem } = await explainField(project, stored, wanted);
    if (problem) return { findings: [error(problem, { file: stored.file })], redaction };
    const { field, rows, ignored, isRecordKey, skipsWhen, uses, basis } = value;
    const own = uses.filter(({ isIncidental }) => !isIncidental);
    const data = {
      field: redaction.field(field),
      rows: rows.map(({ sheet, row, description }) => ({
        sheet: clipped(sheet),
        row,
        description: clipped(description),
      })),
      ignored,
      isRecordKey,
      skipsWhen: skipsWhen && redaction.text(skipsWhen),
      uses: own.map((use) => useOf(use, redaction)),
      reusedIn: uses.length - own.length,
      basis: basis.map((fact) => basisOf(fact, redaction)),
    };
    return { data };
  },
});

function useOf(
  { resource, resourceType, coding, elements, conditions, influences, decides }: Use,
  redaction: Redaction,
): object {
  return {
    resource: redaction.text(resource),
    resourceType,
    coding,
    elements: elements.map(({ unit, when, ...element }) => ({
      ...element,
      unit: unit && redaction.text(unit),
      when: when && redaction.text(when),
    })),
    conditions: conditions.map((condition) => redaction.text(condition)),
    influences: influences.slice(0, MOST_PATHS),
    decides,
  };
}

/** What stands for no value, and what an answer means, is told by quoting the records. */
function basisOf({ fact, kind, ground }: Reasons['basis'][number], redaction: Redaction): object {
  const mayQuote = kind !== 'stated' && ['missing', 'answers'].includes(fact);
  return { fact, kind, ground: mayQuote || !ground ? undefined : redaction.text(ground) };
}
