import { count } from '../../wording.js';
import type { Review } from '../review.js';
import { type Shown, tallyChanges } from '../text.js';
import { concernsOfFindings } from '../view/concerns.js';
import { SourceSheet } from '../view/source-sheet.js';
import { attentionSection } from './attention.js';
import { breakingConcerns, bundleSection, changeSection } from './changes.js';
import { chartSection } from './chart.js';
import { diagramSection } from './diagram.js';
import { anchorsOf, formSection } from './form.js';
import { framePage } from './frame.js';
import { fieldLinks } from './parts.js';

const fieldsOf = (changes: readonly Shown[]): Set<string> => new Set(changes.flatMap(({ fields = [] }) => fields));

function describeTemplate({ view }: Review): string | undefined {
  if (!view?.program) return undefined;
  const { form, program, source } = view;
  const sent = form
    .flatMap(({ lines }) => lines.flatMap(({ questions }) => questions))
    .filter(({ outcomes }) => outcomes.length > 0);
  const tried =
    source.samples.length > 0 ? `Tried on ${count(source.samples.length, 'record')}.` : 'Not tried on any record.';
  return `${count(sent.length, 'field')} in ${count(program.resources.length, 'FHIR resource')}. ${tried}`;
}

/** The page of a run of generate, or of a diff. */
export function reviewPage(review: Review, kind: 'Review' | 'Diff'): string {
  const { title, verdict, changes = [], edits = [], bundles, findings, view } = review;
  const { form = [], chart, program, source = new SourceSheet(undefined, [], []) } = view ?? {};
  const concerns = [
    ...breakingConcerns(changes, source),
    ...(view?.concerns ?? concernsOfFindings(findings, [], source)),
  ];
  const link = fieldLinks(anchorsOf(form));
  const others = changes.filter(({ breaking }) => !breaking);
  const ofChanges = review.changes && tallyChanges(changes);
  return framePage({
    kind,
    title,
    concerns,
    failure: verdict?.ok === false ? verdict.text : undefined,
    lead: [verdict?.ok && verdict.text, ofChanges, describeTemplate(review)].filter(Boolean).join(' '),
    calm: ofChanges ? { text: ofChanges, tone: 'open' } : { text: 'No errors, warnings or guesses.', tone: 'good' },
    holdsValues: source.samples.length > 0 || bundles !== undefined,
    sections: [
      attentionSection(concerns, link),
      changeSection(
        { id: 'changes', title: others.length < changes.length ? 'Other changes' : 'Changes', short: 'Changes' },
        others,
        link,
      ),
      bundles && bundleSection(bundles, link),
      changeSection(
        {
          id: 'edits',
          title: 'Hand edits',
          short: 'Edits',
          intro: 'Where the template differs from what the dictionary gives.',
        },
        edits,
        link,
      ),
      formSection(form, concerns, { changed: fieldsOf(changes), edited: fieldsOf(edits) }),
      chart && chartSection(chart),
      program && diagramSection(program),
    ],
  });
}
