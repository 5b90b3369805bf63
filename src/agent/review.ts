import { reasonsIn } from '../plan/basis.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { describeFields } from '../report/fields.js';
import type { Review } from '../report/page.js';
import type { Settled } from './regenerate.js';

/** What the page of a run of generate shows. */
export function reviewOf({ environment }: Project, source: Source, generation: Settled, ok: boolean): Review {
  const { mapping, decisions, findings, proof, replacement } = generation;
  const { dictionary, samples } = source;
  const { program, conversions } = proof?.validation ?? {};
  const mapped = mapping.resources.flatMap(({ fields }) => fields);
  const byHand = (replacement?.edits ?? []).flatMap(({ fields, message }) =>
    fields.map((field) => ({ field, reasons: [`Edited by hand: ${message}.`] })),
  );
  const reasons = [
    ...mapped.map(({ field, basis }) => ({ field, reasons: reasonsIn(basis) })),
    ...byHand,
    ...decisions.map(({ field, question, answer, by, why }) => ({
      field,
      reasons: [`${question} → ${answer} (${by}: ${why})`],
    })),
  ];
  const explained = new Set(reasons.flatMap((it) => (it.reasons.length > 0 ? it.field : [])));
  reasons.push(
    ...mapped.flatMap(({ field }) => (explained.has(field) ? [] : { field, reasons: ['As its row says.'] })),
  );
  // The records may spell a field otherwise than the dictionary does.
  const keys = new Map(mapped.map(({ sheet, row, field }) => [`${sheet} ${row}`, field]));
  const rows = dictionary.rows.map((row) => ({ ...row, field: keys.get(`${row.sheet} ${row.row}`) ?? row.field }));
  return {
    title: mapping.name,
    verdict: { ok, text: ok ? 'The template passed every check.' : 'This run failed, and no template was written.' },
    changes: replacement?.changes.length ? replacement.changes : undefined,
    edits: replacement?.edits,
    findings,
    program,
    fields: program ? describeFields(program, { environment, rows, samples, conversions, reasons }) : [],
  };
}
