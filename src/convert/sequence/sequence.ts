import { type Finding, isError } from '../../finding.js';
import type { Notation } from '../../input/notation.js';
import type { SourceRecord } from '../../input/record.js';
import type { Program } from '../../template/program.js';
import type { Conversion, Converter } from '../converter.js';
import type { Entry } from '../entry.js';
import { joinsRecords, panelIn } from '../panels.js';
import { type Meeting, People } from './people.js';
import { RecordVersions } from './versions.js';

export interface SequenceOptions {
  notationOf(field: string): Notation;
  /** The user has said that records with one key are versions of one, or nothing shows which came first. */
  areVersions?: boolean;
}

export interface SequencedConversion extends Conversion {
  /** The number of the earlier record of which it is a later version. */
  replaces?: number;
}

/** Holds each record of a source against those before it, so that no row and no person replaces another. */
export class RecordSequence {
  /** Whether any record that is sent has been changed or reported for what came before it. */
  hasAmended = false;
  readonly #hasPanels: boolean;
  readonly #people: People;
  readonly #versions: RecordVersions;

  constructor(program: Program, { notationOf, areVersions = false }: SequenceOptions) {
    this.#hasPanels = joinsRecords(program);
    this.#people = new People(program, notationOf);
    this.#versions = new RecordVersions(program, areVersions);
  }

  /** The record as it is to be converted. */
  prepare(given: SourceRecord): SourceRecord {
    const record = this.#people.ofRedcapEvent(given);
    this.hasAmended ||= record !== given;
    return record;
  }

  /** The conversion of the record with this number, as it stands among the others. */
  admit(conversion: Conversion, place: number, convert: Converter): SequencedConversion {
    const { entries, key, keyIndex = -1, linked } = conversion;
    if (!entries || !linked || key === undefined) return conversion;
    // The rows of a panel have one key.
    const version =
      this.#hasPanels && panelIn(conversion) ? undefined : this.#versions.of(key, keyIndex, linked, place);
    const meetings: [Meeting, number][] = [];
    for (let at = 0; at < entries.length; at++) {
      const entry = entries[at] as Entry;
      const meeting =
        entry.source.type === 'Patient' && this.#people.meet(entry, linked, place, version?.corrects ?? false);
      if (meeting) meetings.push([meeting, at]);
    }
    const said: Finding[] = [];
    for (const [{ findings }] of meetings) said.push(...findings);
    const refusal = said.find(isError) ?? (version?.finding && isError(version.finding) ? version.finding : undefined);
    if (refusal) return { refusedKey: key, findings: [...conversion.findings, refusal] };
    version?.keep();
    for (const [{ keep, blanks }, at] of meetings) {
      keep();
      const { uuid, source } = entries[at] as Entry;
      if (blanks.length === 0 || source.repeat !== undefined) continue;
      // Only the Patient takes them: to any other resource they would be news.
      const filled = convert(new Map([...linked, ...blanks]), { key, resources: new Set([source]) });
      entries[at] = filled.entries?.find((other) => other.uuid === uuid) ?? (entries[at] as Entry);
      this.hasAmended = true;
    }
    if (said.length === 0 && !version?.finding) return conversion;
    this.hasAmended ||= said.length > 0;
    return {
      ...conversion,
      replaces: version?.replaces || undefined,
      findings: [version?.finding ?? [], conversion.findings, said].flat(),
    };
  }
}
