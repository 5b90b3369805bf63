import { error } from '../../finding.js';
import { quote } from '../../wording.js';
import { isResourceType } from '../definitions.js';
import { lastSegment } from '../profiles/canonical.js';
import type { NodeType } from '../profiles/rules.js';
import type { Item } from './item.js';
import { isAbsoluteUri } from './primitives.js';
import { candidatesFor, parseRestful, resolveReference, typeNamedBy } from './resolve.js';
import type { Run } from './run.js';

const SEARCH = /^[A-Za-z]+\?[\w.:-]+=[^&]*(&[\w.:-]+=[^&]*)*$/;

/** The type of what a Reference points to, from the target itself or else from what the Reference says. */
export function targetTypeOf(item: Item, run: Run): string | undefined {
  return resolveReference(item, run)?.type.code ?? typeNamedBy(item.text('reference') ?? '') ?? statedType(item);
}

function statedType(item: Item): string | undefined {
  const type = lastSegment(item.text('type') ?? '');
  return isResourceType(type) ? type : undefined;
}

export function reportWrongType(
  item: Item,
  type: string,
  allowed: readonly string[],
  run: Run,
  profile?: string,
): void {
  const message = `This must refer to a ${allowed.join(' or ')}, not a ${type}.`;
  run.report(error({ code: 'wrong-reference-type', message }, { path: item.path }), profile);
}

/** What R4 asks of every Reference. */
export function checkReference(item: Item, run: Run): void {
  const reference = item.text('reference');
  const candidates = reference === undefined ? [] : candidatesFor(reference, item, run);
  if (reference !== undefined && candidates.length !== 1) checkUnresolved(item, reference, candidates.length, run);
  const written = item.text('type');
  const stated = written === undefined ? undefined : statedType(item);
  if (written !== undefined && stated === undefined && !isAbsoluteUri(written)) {
    run.fail(
      item.path,
      'wrong-reference-type',
      `The reference has the type ${quote(written)}, which R4 does not have.`,
    );
  }
  const named = typeNamedBy(reference ?? '');
  const type = candidates[0]?.type.code ?? named ?? stated;
  if (type === undefined) return;
  const { targets } = item.type;
  const claimed = stated !== undefined && stated !== type ? stated : (named ?? type);
  if (claimed !== type) {
    run.fail(item.path, 'wrong-reference-type', `The reference has the type ${claimed}, and points to a ${type}.`);
  } else if (targets && !targets.includes(type) && (!run.policy.checksOwnReferences || reference?.startsWith('#'))) {
    reportWrongType(item, type, targets, run);
  }
}

function checkUnresolved(item: Item, reference: string, matches: number, run: Run): void {
  const bundleType = item.rootResource.parent?.resource.text('type');
  if (matches > 1) {
    if (bundleType === 'history') return;
    run.fail(item.path, 'ambiguous-reference', `${matches} resources here answer to ${quote(reference)}.`);
  } else if (reference.includes('?') && typeNamedBy(reference)) {
    if (!SEARCH.test(reference)) run.fail(item.path, 'invalid-value', `${quote(reference)} is not a valid search.`);
  } else if (/\s/.test(reference)) {
    run.fail(item.path, 'invalid-value', `The reference ${quote(reference)} must not have spaces.`);
  } else if (bundleType && !/[/:#]/.test(reference)) {
    run.fail(item.path, 'invalid-value', `In a Bundle, a relative reference must be Type/id, not ${quote(reference)}.`);
  } else if (bundleType && /^urn:(uuid|oid):/.test(reference)) {
    const message = `No entry of the Bundle has the fullUrl ${reference}.`;
    // A server refuses such a transaction. Elsewhere the URN may mean something to the receiver.
    if (bundleType === 'transaction') run.fail(item.path, 'dangling-reference', message);
    else run.warn(item.path, { code: 'dangling-reference', message });
  }
}

/** Whether the target is contained, in the same Bundle or elsewhere, and named with a version, as the profile says. */
export function aggregationFault(item: Item, { aggregation, versioning }: NodeType, run: Run): string | undefined {
  const reference = item.text('reference');
  if (reference === undefined) return undefined;
  if (aggregation?.length) {
    const isBundled = resolveReference(item, run) !== undefined;
    const modes = reference.startsWith('#') ? ['contained'] : isBundled ? ['bundled', 'referenced'] : ['referenced'];
    if (!modes.some((mode) => aggregation.includes(mode))) return `The target must be ${aggregation.join(' or ')}.`;
  }
  if (reference.startsWith('#') || !versioning || versioning === 'either') return undefined;
  const isSpecific = parseRestful(reference)?.version !== undefined;
  return isSpecific === (versioning === 'specific')
    ? undefined
    : `The reference must ${isSpecific ? 'not ' : ''}name a version.`;
}
