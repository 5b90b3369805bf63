import { deriveUuid, readIdentifier } from '../fhir/identifiers.js';
import type { Finding } from '../finding.js';
import { warning } from '../finding.js';
import { exportedText } from '../input/sql-null.js';
import type { Value } from '../input/value.js';
import type { Evaluation } from './evaluation.js';
import type { OperandCompiler } from './operands.js';

/**
 * Kobo writes one id as `uuid:…` in meta/rootUuid and bare in _uuid. A time's offset is left out so that correcting a
 * template's zone does not change its ids.
 */
function keyPart(value: Value): string | undefined {
  const text = readIdentifier(value, '').value;
  const bare = text?.replace(/^uuid:/, '').replace(/(?<=T[\d:.]{8,})[-+]\d\d:\d\d$/, '');
  return bare ? encodeURIComponent(bare.toWellFormed()) : undefined;
}

function contentHash({ record }: Evaluation): string {
  const texts = [...record].map(([field, value]) => [field, exportedText(value)] as const);
  const filled = texts.filter(([, text]) => text !== '').sort(([a], [b]) => (a < b ? -1 : 1));
  return deriveUuid('record', JSON.stringify(filled));
}

/** A record's key is the first of the template's whose parts all have a value, written as a URI path. */
export function compileRecordKey(operands: OperandCompiler): (evaluation: Evaluation) => string {
  const keys = operands.program.recordKeys.map((parts) => parts.map((part) => operands.source(part)));
  return (evaluation) => {
    for (const [index, sources] of keys.entries()) {
      const parts = sources.map((source) => keyPart(source.valueIn(evaluation.root)));
      if (sources.length === 0 || parts.includes(undefined)) continue;
      evaluation.keyIndex = index;
      return parts.join('/');
    }
    const message = 'The record has no key, so its ids derive from its content: an edited copy will get other ids.';
    const fix = 'Export the form\'s own id, or put yes in the column "key" of the fields that identify a record.';
    evaluation.warn({ code: 'no-record-key', message, fix }, {});
    return contentHash(evaluation);
  };
}

export function repeatedKey(earlier: number | undefined): Finding {
  const message = `Record ${earlier} has the same key, so on a server this record replaces it.`;
  return warning({ code: 'repeated-record-key', message, fix: MARK_THE_KEY });
}

export const MARK_THE_KEY =
  'If they are different records, put yes in the column "key" of the fields that tell them apart.';
