import type { Resource } from '../fhir/check/checker.js';
import type { Finding } from '../finding.js';
import type { Reading } from '../input/value.js';

/** The resources that a server holds already, and that every visit must name. Each is also the name of a setting. */
export const PARTIES = { organization: 'Organization', practitioner: 'Practitioner', location: 'Location' } as const;
export type Party = keyof typeof PARTIES;

/** What a server asks of a Bundle that no profile can say. */
export interface Manners {
  /** Every time is in UTC. A bare day gets this local time. */
  defaultTime: string;
  /** A visit must end after it starts, and without a known end lasts this long. */
  visitMinutes: number;
  /** For each resource type, the references that name a party. */
  parties: Record<string, Record<string, Party>>;
  /** For each resource type, the start of its identifier's system. The organization's id completes it. */
  identifierSystems: Record<string, string>;
  /** An identifier of those types in any other system is moved to the organization's. */
  knownSystems: RegExp;
  /** For each resource type, further elements that take the time of the visit. */
  visitTimes: Record<string, string[]>;
  /** The types whose code cannot be text alone. */
  alwaysCoded: string[];
  episodeTypeSystem: string;
  /** The identifier that numbers a visit such as kf2. Nothing when the name numbers none. */
  visitIdentifier(visit: string): Reading<{ system: string; value: string }> | undefined;
}

/** A kind of receiving server. Whatever differs by country belongs behind this interface. */
export interface Target {
  name: string;
  /** The zone of times that name none, unless the user gives one. */
  timezone?: string;
  /** The start of the URLs of its profiles. */
  profileBase?: string;
  /** The package that holds those profiles, when the user must bring it. */
  package?: string;
  /** Its own StructureDefinitions. A loaded package with the same URLs goes before them. */
  definitions?: readonly object[];
  /** What its profiles leave unsaid. */
  rules?: readonly ((resource: Resource) => Finding[])[];
  /** Decisions of defaults.md that it leaves no choice in. */
  decisions?: { 'blood-pressure'?: 'separate' | 'panel'; 'visit-end'?: 'same-as-start' };
  manners?: Manners;
}
