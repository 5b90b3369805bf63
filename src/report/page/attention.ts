/** What needs a person, the worst first. A page's headline is worked out from the same list, so it cannot be calmer. */
import { groupBy } from '../../collections.js';
import { count } from '../../wording.js';
import { helpFor } from '../finding-codes/table.js';
import { CONCERN_KINDS, type Concern, type ConcernKind, type ConcernSpot } from '../view/concerns.js';
import type { PageSection } from './frame.js';
import { between, html, type Markup } from './html.js';
import { type FieldLink, type PageTone, rowNumbers, sample, small, some, withRest } from './parts.js';

interface KindWords {
  tone: PageTone;
  /** One, and several where that is not a plain plural. */
  noun: [singular: string, plural?: string];
  /** On a question's line, and on its filter. */
  label: string;
  meaning: string;
}

export const KINDS: Readonly<Record<ConcernKind, KindWords>> = {
  error: { tone: 'bad', noun: ['error'], label: 'Error', meaning: 'Mend these first. What has an error is not sent.' },
  breaking: {
    tone: 'bad',
    noun: ['breaking change'],
    label: 'Breaking',
    meaning: 'These conflict with data that was already sent.',
  },
  withheld: {
    tone: 'wary',
    noun: ['withheld value'],
    label: 'Withheld',
    meaning: 'A record gives these, and no Bundle holds them.',
  },
  warning: {
    tone: 'wary',
    noun: ['warning'],
    label: 'Warning',
    meaning: 'Each may make the data wrong or incomplete.',
  },
  inferred: {
    tone: 'open',
    noun: ['inference'],
    label: 'Inferred',
    meaning: 'Read from words and samples, so no run can prove them. A filled cell makes one stated.',
  },
  claude: {
    tone: 'open',
    noun: ['answer by Claude', 'answers by Claude'],
    label: 'Claude',
    meaning: 'A model chose these, and no person has confirmed them.',
  },
  assumption: {
    tone: 'open',
    noun: ['assumption'],
    label: 'Assumed',
    meaning:
      'The Bundles say this, and no record or cell does. A row that fills the element, or a line of defaults.md, takes its place.',
  },
  unverified: {
    tone: 'open',
    noun: ['unverified code'],
    label: 'Unverified code',
    meaning:
      'They are well formed, but may not exist. Check each, or name a release or a server under "terminology" in fhirloom.json.',
  },
  note: { tone: 'open', noun: ['note'], label: 'Note', meaning: 'For your information.' },
};

export interface KindTally extends KindWords {
  kind: ConcernKind;
  concerns: Concern[];
  amount: number;
  /** "3 warnings". */
  text: string;
}

/** The kinds that occur, the worst first. */
export function tallyConcerns(all: readonly Concern[]): KindTally[] {
  const byKind = groupBy(all, ({ kind }) => kind);
  return CONCERN_KINDS.flatMap((kind) => {
    const concerns = byKind.get(kind) ?? [];
    const amount = concerns.reduce((sum, concern) => sum + concern.amount, 0);
    return concerns.length > 0
      ? { ...KINDS[kind], kind, concerns, amount, text: count(amount, ...KINDS[kind].noun) }
      : [];
  });
}

const MOST_CONCERNS = 25;

function spotLine({ label, note, fields, rows, values, cell }: ConcernSpot, link: FieldLink): Markup {
  const place = [rows.length > 0 && rowNumbers(rows), fields.length > 0 && some(fields.map(link), 1), note].filter(
    Boolean,
  );
  const settles =
    cell &&
    html`<span class="cell"><b>${cell.column}</b>${cell.value !== undefined && html` <code>${cell.value}</code>`}</span>${cell.or && html` <span class="soft">or</span> <span class="cell"><b>${cell.or}</b></span>`}`;
  return html`<div class="spot" data-find>
    <div>${label}${small(between(place, ' · '))}</div>
    <div>${between(values.map(sample), ' ')}</div>
    <div>${settles && html`<span class="soft">Cell</span> ${settles}`}${small(cell?.path && `in a new row for ${cell.path}`)}</div></div>`;
}

function withCodeSpans(text: string): Markup {
  return html`${text.split('`').map((part, position) => (position % 2 === 1 ? html`<code>${part}</code>` : part))}`;
}

function codeHelp(code: string): Markup | undefined {
  const help = helpFor(code);
  return (
    help &&
    html`<details class="help"><summary>Cause and fix</summary>
      <p><b>Cause.</b> ${withCodeSpans(help.cause)}</p><p><b>Fix.</b> ${withCodeSpans(help.fix)}</p></details>`
  );
}

function concernItem({ kind, text, detail, code, spots }: Concern, link: FieldLink): Markup {
  const rows = new Set(spots.flatMap((spot) => spot.rows)).size;
  const aside = code ? html`<code>${code}</code>` : rows > 1 && count(rows, 'row');
  return html`<article class="concern" data-find>
    <div data-heading><p>${text}${aside && html` <span class="aside">${aside}</span>`}</p>${detail && html`<p class="soft">${detail}</p>`}</div>
    ${withRest(
      spots.map((spot) => spotLine(spot, link)),
      KINDS[kind].tone === 'open' ? 1 : 3,
    )}${code && codeHelp(code)}</article>`;
}

export function attentionSection(concerns: readonly Concern[], link: FieldLink): PageSection | undefined {
  const groups = tallyConcerns(concerns).map(({ kind, tone, text, meaning, concerns: own }) => {
    const items = own.map((concern) => concernItem(concern, link));
    return html`<details class="card kind ${tone}" id="${kind}" data-group open>
      <summary><h3>${text}</h3>${small(meaning)}</summary>${withRest(items, MOST_CONCERNS)}</details>`;
  });
  return groups.length > 0
    ? { id: 'attention', title: 'Needs a person', short: 'To check', content: groups }
    : undefined;
}
