/** What to say about a definition that is not loaded. */
import type { Registry } from '../profiles/registry.js';
import type { Item } from './item.js';
import type { Run } from './run.js';

const FIX = 'Give the package that defines it with --ig.';

/** HL7's validator always loads HL7's later extensions, and excuses those of examples. */
const EXCUSED_EXTENSIONS = /^https?:\/\/(hl7\.org\/fhir\/|([\w-]+\.)*(example\.(org|com|net)|acme\.com|nema\.org)\/)/;

/** A dependency that is missing may well define it. HL7's packages define nothing outside HL7's domains. */
function isError(url: string, { policy, registry }: Run): boolean {
  const isOfHl7 = /^https?:\/\/([\w-]+\.)*hl7\.org/.test(url);
  return policy.requiresDefinitions && !registry.missingPackages.some((name) => isOfHl7 || !name.startsWith('hl7.'));
}

/** R4's extensions and code systems were widened later, in packages that a loaded guide needs and that are missing. */
export function mayBeSuperseded(
  resourceType: 'StructureDefinition' | 'CodeSystem',
  url: string,
  registry: Registry,
): boolean {
  const isLacking = registry.missingPackages.some((name) => /^hl7\.(terminology|fhir\.uv\.extensions)/.test(name));
  return isLacking && !registry.isLoaded(resourceType, url) && registry.definition(resourceType, url) !== undefined;
}

export function skipProfile(item: Item, url: string, run: Run): void {
  const message = `The definition ${url.replace(/\|.*/, '')} is not loaded, so its rules are not checked.`;
  run.skip(item, { code: 'profile-unchecked', message, fix: FIX });
}

export function reportMissingProfile(item: Item, url: string, run: Run): void {
  if (isError(url, run)) run.fail(item.path, 'unknown-profile', `The profile ${url} is needed and not loaded.`, FIX);
  else skipProfile(item, url, run);
}

export function reportMissingExtension(item: Item, url: string, run: Run): void {
  if (isError(url, run) && !EXCUSED_EXTENSIONS.test(url)) {
    run.fail(item.path, 'unknown-extension', `Nothing that is loaded defines the extension ${url}.`, FIX);
  } else {
    skipProfile(item, url, run);
  }
}
