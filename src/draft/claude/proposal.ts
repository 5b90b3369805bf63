import { z } from 'zod';
import type { CodeMatch } from '../../codes/search.js';
import { oneLine, reasonSchema } from '../../decide/claude/replies.js';
import { FIELD_TYPES, IGNORE } from '../../dictionary/dictionary.js';
import { formatOption } from '../../dictionary/options.js';
import { saysNothing } from '../../dictionary/vocabulary.js';
import { isResourceType } from '../../fhir/definitions.js';
import { canonicalSystem, labelOfSystem, systemLabels } from '../../fhir/terminology/systems.js';
import type { Option } from '../../functions/options.js';
import { type DraftCells, type DraftRow, draftCells } from '../draft.js';
import { optionsOf, type RowGap } from './gaps.js';

const cell = (what: string): z.ZodDefault<z.ZodString> => z.string().default('').describe(what);

/** All that Claude can say of a row. It has no `when` and no `value`: with those, trials could spell out a record. */
export const proposalSchema = z.object({
  id: z.string().describe("The row's id."),
  resource: cell('An R4 resource type, or "ignore".'),
  path: cell('From the resource, such as valueQuantity.value.'),
  code_system: cell('As search_codes gave it.'),
  code: cell('One that search_codes gave.'),
  type: cell(`One of ${FIELD_TYPES.join(', ')}.`),
  unit: cell('A UCUM code.'),
  answers: z
    .array(
      z.object({
        answer: z.string().describe('As the row has it.'),
        meaning: cell('Without a code: yes, no, or a code of the required binding.'),
        code_system: cell('As search_codes gave it.'),
        code: cell('One that search_codes gave.'),
      }),
    )
    .default([]),
});

export type RowProposal = z.output<typeof proposalSchema>;

export const reasonedProposalSchema = proposalSchema.extend({ why: reasonSchema });

const optionSchema = z.object({
  answer: z.string(),
  system: z.string().optional(),
  code: z.string().optional(),
  display: z.string().optional(),
});

/** What is left of a proposal after vetting. */
export const vettedSchema = z.object({
  cells: z.partialRecord(z.enum(['resource', 'path', 'code_system', 'code', 'display', 'type', 'unit']), z.string()),
  answers: z.array(optionSchema),
});

export type VettedProposal = z.infer<typeof vettedSchema>;

/** The codes that the searches of a run have returned. */
export class FoundCodes {
  readonly #matches = new Map<string, CodeMatch>();

  add(matches: readonly CodeMatch[]): void {
    for (const match of matches) this.#matches.set(`${match.system}|${match.code}`, match);
  }

  find({ code_system, code }: { code_system: string; code: string }): CodeMatch | undefined {
    return this.#matches.get(`${canonicalSystem(code_system.trim()) ?? code_system}|${code.trim()}`);
  }
}

/** Names and indexes alone. The URL of an extension is no more Claude's to supply than a code is. */
const PLAIN_PATH = /^[a-z][\w.[\]]{0,199}$/i;
/** A bare meaning with a digit in it could be read as a code of the row's system. */
const PLAIN_MEANING = /^\p{L}[\p{L} ,'-]{0,59}$/u;

export interface VettingContext {
  row: DraftRow;
  gaps: readonly RowGap[];
  /** The answers that Claude was shown. */
  shown: readonly Option[];
  found: FoundCodes;
}

/** Keeps what fills a gap, with only the codes that were found, under the names that they were found with. */
export function vet(proposal: RowProposal, context: VettingContext): { vetted: VettedProposal; unfound: number } {
  const { row, gaps, shown, found } = context;
  const own = draftCells(row);
  const given = (text: string): string | undefined => oneLine(text) || undefined;
  const ownSystem = saysNothing(own.code_system ?? '') ? undefined : own.code_system;
  const searched = gaps.includes('code') ? found.find(proposal) : undefined;
  // The row's options may rest on the system that it names.
  const match = ownSystem === undefined || canonicalSystem(ownSystem) === searched?.system ? searched : undefined;
  const readsBareCodes = ownSystem !== undefined && !match && saysNothing(own.code ?? '');
  const place = gaps.includes('place') && placeOf(proposal, own);
  if (place && place.resource === IGNORE) return { vetted: { cells: place, answers: [] }, unfound: 0 };
  const cells = {
    ...place,
    ...(match && { code_system: labelOfSystem(match.system), code: match.code, display: match.display }),
    // The samples or the form have given the type, unless text is all that they could tell.
    type: place && (!own.type || own.type === 'text') ? given(proposal.type) : undefined,
    unit: (place || match) && saysNothing(own.unit ?? '') ? given(proposal.unit) : undefined,
  };
  const open = gaps.includes('answers') ? shown.filter(({ code }) => code === undefined) : [];
  const said = open.flatMap(({ answer }) => proposal.answers.find((it) => it.answer === answer) ?? []);
  const answers = said.flatMap(({ answer, meaning, ...coding }): Option | [] => {
    const { system, code, display } = found.find(coding) ?? {};
    if (code !== undefined) return { answer, system, code, display };
    return coding.code === '' && !readsBareCodes && PLAIN_MEANING.test(meaning) ? { answer, display: meaning } : [];
  });
  const codings = [...(gaps.includes('code') ? [proposal] : []), ...said].filter(({ code }) => code !== '');
  const changed = Object.entries(cells).filter(
    ([column, text]) => text !== undefined && text !== (own[column as keyof DraftCells] ?? ''),
  );
  return {
    vetted: { cells: Object.fromEntries(changed), answers },
    unfound: codings.filter((coding) => !found.find(coding)).length,
  };
}

function placeOf({ resource, path, code_system }: RowProposal, own: DraftCells): DraftCells | undefined {
  if (resource === IGNORE) return { resource };
  if (!isResourceType(resource) || (path !== '' && !PLAIN_PATH.test(path))) return undefined;
  // An identifier's system may be a national one, by its label.
  const isKnown = /^identifier/.test(path) && !own.code_system && systemLabels().includes(code_system);
  return { resource, path, ...(isKnown && { code_system }) };
}

export const isEmptyProposal = ({ cells, answers }: VettedProposal): boolean =>
  Object.keys(cells).length + answers.length === 0;

/** The cells that a proposal changes. The answers that it does not speak of stay as they are. */
export function cellsOfProposal(row: DraftRow, { cells, answers }: VettedProposal): DraftCells {
  if (answers.length === 0) return cells;
  const options = optionsOf(row).map((option) => answers.find(({ answer }) => answer === option.answer) ?? option);
  const labelled = options.map((option) => ({ ...option, system: option.system && labelOfSystem(option.system) }));
  return { ...cells, options: labelled.map(formatOption).join('; ') };
}
