import { z } from 'zod';
import { describeElement } from '../../agent/describe-element.js';
import { DESCRIBE_ELEMENT, SEARCH_CODES, searchCodes } from '../../agent/lookups.js';
import type { CodeSearch } from '../../codes/search.js';
import type { Claude } from '../../decide/claude/claude.js';
import { readPrompt } from '../../decide/claude/prompts.js';
import { closedObject } from '../../decide/claude/replies.js';
import type { ClaudeTool } from '../../decide/claude/tools.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { error, InputError } from '../../finding.js';
import type { Project } from '../../project/project.js';
import { count } from '../../wording.js';
import type { DraftRow } from '../draft.js';
import type { RowGap } from './gaps.js';
import { type DraftOutgoing, published } from './outgoing.js';
import {
  cellsOfProposal,
  FoundCodes,
  isEmptyProposal,
  proposalSchema,
  type RowProposal,
  reasonedProposalSchema,
  type VettedProposal,
  vet,
} from './proposal.js';
import type { SavedRow } from './saved.js';
import { type Trial, tryRow } from './trial.js';

/** A row with what is open in it. Rows that ask the same share an id. */
export interface OpenRow {
  id: string;
  row: DraftRow;
  gaps: RowGap[];
}

const replySchema = z.object({ rows: z.array(z.unknown()) });

const TEXT = { type: 'string' };
const textsNamed = (keys: string[]): Record<string, object> => Object.fromEntries(keys.map((key) => [key, TEXT]));
const REPLY = closedObject({
  rows: {
    type: 'array',
    items: closedObject({
      ...textsNamed(Object.keys(reasonedProposalSchema.shape)),
      answers: { type: 'array', items: closedObject(textsNamed(['answer', 'meaning', 'code_system', 'code'])) },
    }),
  },
});

const tool = <Input extends z.ZodObject>(declared: ClaudeTool<Input>): ClaudeTool<Input> => declared;

/** Asks Claude about rows, with its tools, and holds what it proposes against the searches and a trial. */
export class RowInquiry {
  /** The fields for which it gave a code that no search returned, and those whose proposal failed its trial. */
  readonly rejected = { unfound: [] as string[], failed: [] as string[] };
  readonly #found = new FoundCodes();

  constructor(
    private readonly claude: Claude,
    private readonly project: Project,
    private readonly outgoing: DraftOutgoing,
    private readonly codes: CodeSearch,
  ) {}

  /** An entry for each row, also where nothing came of it. Nothing when Claude did not reply. */
  async ask(batch: readonly OpenRow[]): Promise<SavedRow[] | undefined> {
    const named = new Map(batch.map((open, at) => [`r${at + 1}`, open]));
    const request = {
      instructions: [readPrompt('draft')],
      data: this.outgoing.rows(named),
      schema: REPLY,
      size: batch.length * 3,
      tools: this.#tools(named),
    };
    const reply = await this.claude.ask(request, replySchema);
    if (!reply) return undefined;
    const proposals = reply.rows.flatMap((it) => reasonedProposalSchema.safeParse(it).data ?? []);
    return [...named].map(([name, open]) => {
      const proposal = proposals.find(({ id }) => id === name);
      const settled = proposal ? this.#settle(open, proposal) : { why: 'It said nothing of this row.' };
      return { id: open.id, field: this.outgoing.redaction.field(open.row.field), ...settled };
    });
  }

  #settle(open: OpenRow, proposal: RowProposal & { why: string }): Pick<SavedRow, 'proposal' | 'why'> {
    const { vetted, unfound } = this.#vet(open, proposal);
    if (unfound > 0) this.rejected.unfound.push(open.row.field);
    // Its own reason would speak for the code that is gone.
    const why =
      unfound > 0 ? `It also gave ${count(unfound, 'code')} that no search returned, now thrown away.` : proposal.why;
    if (open.gaps.includes('place') ? proposal.resource === '' : isEmptyProposal(vetted)) return { why };
    if (this.#try(open, vetted).ok) return { proposal: vetted, why };
    this.rejected.failed.push(open.row.field);
    return { why: 'Its proposal failed the trial.' };
  }

  #vet({ row, gaps }: OpenRow, proposal: RowProposal): ReturnType<typeof vet> {
    return vet(proposal, { row, gaps, shown: this.outgoing.answersOf(row), found: this.#found });
  }

  #try({ row, gaps }: OpenRow, vetted: VettedProposal): Trial {
    // Without a place the row cannot be used, whatever else is known of it.
    if (gaps.includes('place') && !('resource' in vetted.cells || 'path' in vetted.cells)) {
      const message = 'The row needs an R4 resource type or "ignore", and a path of element names alone.';
      return { ok: false, findings: [error({ code: 'missing-resource', message })] };
    }
    return tryRow({ ...row, cells: { ...row.cells, ...cellsOfProposal(row, vetted) } }, this.project);
  }

  #tools(named: ReadonlyMap<string, OpenRow>): ClaudeTool[] {
    const search = tool({
      ...SEARCH_CODES,
      run: async (query) => {
        try {
          const found = await searchCodes(this.codes, query);
          this.#found.add(found);
          const matches = found.map(({ system, source: _, ...match }) => ({
            code_system: labelOfSystem(system),
            ...match,
          }));
          return published({ matches });
        } catch (thrown) {
          if (thrown instanceof InputError) return published({ problem: thrown.findings[0] });
          throw thrown;
        }
      },
    });
    const describe = tool({
      ...DESCRIBE_ELEMENT,
      run: async ({ path }) => {
        const { value, problem } = describeElement(path);
        return published(value ?? { problem });
      },
    });
    const trial = tool({
      name: 'try_row',
      description:
        'Tries a row with the cells that you would propose: plans it, generates its template, and validates the ' +
        'Bundles of its sample values. Says where the value lands, and what is wrong. It saves nothing.',
      input: proposalSchema,
      run: async (proposal) => {
        const open = named.get(proposal.id);
        if (!open) return published({ ok: false, notes: ['No row has this id.'] });
        const { vetted, unfound } = this.#vet(open, proposal);
        const notes = unfound > 0 ? ['A code that search_codes has not returned is left out.'] : [];
        return this.outgoing.trial(this.#try(open, vetted), notes);
      },
    });
    return [search, describe, trial];
  }
}
