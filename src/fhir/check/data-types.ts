import { error } from '../../finding.js';
import { quote } from '../../wording.js';
import { checkAttachment } from './attachment.js';
import type { Item } from './item.js';
import { checkNarrative } from './narrative.js';
import { isAbsoluteUri } from './primitives.js';
import type { Run } from './run.js';

/** What R4's text asks of a data type and its definition does not. Each rule gets a well-formed value. */
export const DATA_TYPE_RULES: Record<string, (item: Item, run: Run) => void> = {
  Coding: checkCoded,
  Quantity: checkCoded,
  Age: checkCoded,
  Count: checkCoded,
  Distance: checkCoded,
  Duration: checkCoded,
  Identifier: checkIdentifier,
  Attachment: checkAttachment,
  Period: checkPeriod,
  Reference: noteReference,
  Extension: (item, run) => run.document.extensions.push(item),
  canonical: checkCanonical,
  xhtml: checkNarrative,
};

function requireAbsolute(item: Item, name: string, run: Run): void {
  const uri = item.text(name);
  if (uri === undefined || uri.startsWith('http://') || isAbsoluteUri(uri)) return;
  run.fail(`${item.path}.${name}`, 'invalid-value', `${quote(uri)} must be an absolute URI.`);
}

function checkCoded(item: Item, run: Run): void {
  requireAbsolute(item, 'system', run);
  const system = item.text('system');
  const code = item.text('code');
  if (system?.includes('/ValueSet/') && run.registry.definition('ValueSet', system)) {
    const message = `${system} is a value set, and the system of a code must be a code system.`;
    run.fail(`${item.path}.system`, 'invalid-value', message);
  } else if (system !== undefined && code !== undefined) {
    run.document.codings.push({ path: item.path, system, code, display: item.text('display') });
  }
}

function checkIdentifier(item: Item, run: Run): void {
  requireAbsolute(item, 'system', run);
  if (item.text('system') === 'urn:ietf:rfc:3986') requireAbsolute(item, 'value', run);
}

function checkCanonical({ value, path }: Item, run: Run): void {
  if (typeof value !== 'string' || value.startsWith('#') || isAbsoluteUri(value)) return;
  run.fail(path, 'invalid-value', `The canonical URL ${quote(value)} must be absolute, or start with "#".`);
}

/** per-1 has no answer when one end lies within the other, and HL7's validator takes that as a failure. */
function checkPeriod(item: Item, run: Run): void {
  const [start, end] = [item.text('start'), item.text('end')];
  if (!start || !end || start === end || !(start.startsWith(end) || end.startsWith(start))) return;
  const message = `The start ${start} cannot be told to come before the end ${end} (per-1).`;
  const fix = 'Give both with the same precision.';
  run.report(error({ code: 'invariant', invariant: 'per-1', message, fix }, { path: item.path }));
}

function noteReference(item: Item, { document }: Run): void {
  document.referenceItems.push(item);
  const reference = item.text('reference');
  if (reference !== undefined) document.references.push({ path: item.path, reference, targets: item.type.targets });
}
