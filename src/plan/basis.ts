import { unique } from '../collections.js';

/** What the mapping says of a field. `instance` is the resource that it shares, and `system` that of an identifier. */
export const FACTS = [
  'field',
  'resource',
  'instance',
  'path',
  'code',
  'system',
  'type',
  'unit',
  'notation',
  'subject',
  'visit',
  'answers',
  'value',
  'when',
  'missing',
  'id',
  'functions',
] as const;
type Fact = (typeof FACTS)[number];

export const BASIS_KINDS = ['stated', 'answered', 'inferred', 'default'] as const;

/** How a fact is known: from the dictionary, from a person or Claude, from words or samples, or from nothing. */
export interface Basis {
  readonly kind: (typeof BASIS_KINDS)[number];
  /** Why, in a sentence. Every inference has one. */
  readonly ground?: string;
  /** The id of the Question that settles it. */
  readonly question?: string;
}

export type Bases = { readonly [F in Fact]?: Basis };

export const stated = (ground?: string): Basis => ({ kind: 'stated', ...(ground && { ground }) });
export const inferred = (ground: string): Basis => ({ kind: 'inferred', ground });
export const assumed = (ground: string): Basis => ({ kind: 'default', ground });

/** A copy with other values, and with the basis of each fact that they change. */
export function revise<T extends { basis: Bases }>(value: T, changes: NoInfer<Partial<T>>, basis: Bases): T {
  return { ...value, ...changes, basis: { ...value.basis, ...basis } };
}

/** Nearly every field has a ground for these, so they say little about one. */
const ROUTINE: Fact[] = ['path', 'subject', 'visit'];

/** The grounds that set a field apart, but for its Questions, which are listed by themselves. */
export function reasonsIn(basis: Bases): string[] {
  const telling = FACTS.filter((fact) => !ROUTINE.includes(fact) && basis[fact]?.question === undefined);
  return unique(telling.flatMap((fact) => basis[fact]?.ground ?? []));
}
