import type { Source } from '../project/source.js';
import type { Review } from '../report/review.js';
import { SourceSheet } from '../report/view/source-sheet.js';
import { runsOf, viewOf, withheldIn } from '../report/view/view.js';
import { fieldsKnown } from '../template/fields.js';
import type { Settled } from './regenerate.js';

/** What the page of a run of generate shows. */
export function reviewOf({ dictionary, samples, conventions }: Source, generation: Settled, ok: boolean): Review {
  const { mapping, decisions, findings, proof, replacement } = generation;
  const { program, conversions } = proof?.validation ?? {};
  const runs = runsOf(samples, conversions);
  const view = viewOf({
    findings,
    source: new SourceSheet(dictionary, samples, program ? fieldsKnown(program) : dictionary.fields, mapping),
    program,
    runs,
    withheld: program && runs.flatMap((run) => withheldIn(program, run)),
    terminology: conventions.standards.terminology,
    plan: { mapping, decisions },
  });
  return {
    title: mapping.name,
    verdict: { ok, text: ok ? 'The template was written.' : 'No template was written.' },
    changes: replacement?.changes.length ? replacement.changes : undefined,
    edits: replacement?.edits,
    findings,
    view,
  };
}
