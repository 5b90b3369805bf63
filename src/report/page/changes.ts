import type { BundleDiff } from '../../diff/bundles.js';
import { type Placed, subjectsOf } from '../../diff/change.js';
import { count } from '../../wording.js';
import { describeExample, impactOf, type Shown, tallyBundles } from '../text.js';
import { type Concern, foldSpots, spotOfField } from '../view/concerns.js';
import type { SourceSheet } from '../view/source-sheet.js';
import type { PageSection } from './frame.js';
import { type HtmlContent, html, type Markup } from './html.js';
import { type FieldLink, small, some, withRest } from './parts.js';

const MOST_EFFECTS = 8;

export function breakingConcerns(changes: readonly Shown[], source?: SourceSheet): Concern[] {
  return changes
    .filter(({ breaking }) => breaking)
    .map((change) => {
      const { fields = [], message } = change;
      const isPlaced = source !== undefined && fields.length > 0;
      const impact = impactOf(change);
      return {
        kind: 'breaking',
        text: message,
        detail: `${impact.charAt(0).toUpperCase()}${impact.slice(1)}.`,
        amount: 1,
        spots: isPlaced
          ? foldSpots(fields.map((field) => spotOfField(field, source)))
          : [{ fields: subjectsOf(change), rows: [], values: [] }],
      };
    });
}

const item = (place: Placed, link: FieldLink, text: HtmlContent): Markup =>
  html`<div class="pair" data-find><div>${some(subjectsOf(place).map(link), 6)}</div>\n<div>${text}</div></div>`;

export function changeSection(
  section: Omit<PageSection, 'content'>,
  changes: readonly Shown[],
  link: FieldLink,
): PageSection | undefined {
  const items = changes.map((change) => item(change, link, change.message));
  return items.length > 0 ? { ...section, content: html`<div class="card">${items}</div>` } : undefined;
}

export function bundleSection(bundles: BundleDiff, link: FieldLink): PageSection {
  const items = bundles.effects.map((effect) =>
    item(effect, link, [`${effect.message}, in ${count(effect.records, 'record')}`, small(describeExample(effect))]),
  );
  return {
    id: 'bundles',
    title: 'What changes in the Bundles',
    short: 'Bundles',
    intro: tallyBundles(bundles),
    content: items.length > 0 && html`<div class="card">${withRest(items, MOST_EFFECTS)}</div>`,
  };
}
