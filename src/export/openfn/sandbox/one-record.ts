/**
 * Stands in for what holds a source's records against each other, which is a tenth of the converter. A run has one
 * record, unless the template joins the rows of a panel, so only such a job carries the real thing.
 */
import { joinPanels as joinRows } from '../../../convert/panels.js';
import { RecordSequence as WholeSequence } from '../../../convert/sequence/sequence.js';

export * from '../../../convert/panels.js';

type SequenceClass = new (
  ...given: ConstructorParameters<typeof WholeSequence>
) => Pick<WholeSequence, keyof WholeSequence>;

/** Nothing comes before the first record, so nothing amends it. */
export let RecordSequence: SequenceClass = class {
  hasAmended = false;
  prepare: WholeSequence['prepare'] = (record) => record;
  admit: WholeSequence['admit'] = (conversion) => conversion;
};

export let joinPanels: typeof joinRows | undefined;

export function allowSeveralRecords(): void {
  RecordSequence = WholeSequence;
  joinPanels = joinRows;
}
