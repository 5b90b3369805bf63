export const CORE = 'http://hl7.org/fhir/StructureDefinition/';

export const withoutVersion = (canonical: string): string => canonical.split('|', 1)[0] ?? canonical;
export const lastSegment = (url: string): string => url.slice(url.lastIndexOf('/') + 1);

/** The type and value of a choice such as `fixed[x]` or `value[x]`. */
export function choiceOf(holder: object | undefined, name: string): { type: string; value: unknown } | undefined {
  for (const [key, value] of Object.entries(holder ?? {})) {
    if (key.startsWith(name) && /[A-Z]/.test(key.charAt(name.length))) return { type: key.slice(name.length), value };
  }
  return undefined;
}

export interface Extensible {
  extension?: readonly ({ url: string } & Extensible)[];
}

/** The value of the first extension with this URL. */
export function extensionValue(holder: Extensible | null | undefined, url: string): unknown {
  const found = holder?.extension?.find((extension) => extension.url === url);
  return choiceOf(found, 'value')?.value;
}
