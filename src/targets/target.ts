import type { Resource } from '../fhir/check/checker.js';
import type { Coding } from '../fhir/structure.js';
import type { Finding } from '../finding.js';
import type { Reading, Value } from '../input/value.js';
import type { IdentifierScheme } from './national/scheme.js';

/** The resources that a server holds already, and that every visit must name. Each is also the name of a setting. */
export const PARTIES = { organization: 'Organization', practitioner: 'Practitioner', location: 'Location' } as const;
export type Party = keyof typeof PARTIES;

/** An element that only a row of the dictionary can fill. */
export interface NeededRow {
  /** As the column `path` has it. */
  path: string;
  /** As a sentence calls it, where that is not its path. */
  name?: string;
  /** What the row holds, where the path does not say. */
  holds?: string;
}

/** What a server asks of a Bundle that no profile can say. Each stands by itself, and none need be there. */
export interface ServerRequirements {
  /** Every time is in UTC, and a bare day gets this local time. */
  utc?: { defaultTime: string };
  /** An Observation's number has a UCUM unit. */
  needsUnits?: boolean;
  /** A Patient's name has a text, beside any parts. */
  needsWholeName?: boolean;
  /** The types whose code cannot be text alone. */
  codedTypes?: readonly string[];
  /** For a type whose code may be text: the code that is true of any resource of it, which must stand beside that text. */
  generalCodes?: Record<string, Coding>;
  /** For each resource type, the concepts that it has unless the dictionary or a pattern gives another. */
  usualCodes?: Record<string, Record<string, Coding>>;
  /** An Observation has a category. */
  needsCategory?: boolean;
  /** A Condition of the present is active. */
  needsClinicalStatus?: boolean;
  /** The types that take their first row's description as a title. */
  titledTypes?: readonly string[];
  /** For each resource type, the rows without which the server refuses it. */
  neededRows?: Record<string, readonly NeededRow[]>;
  /** The rows without which it creates no Patient. */
  rowsForNewPatient?: readonly NeededRow[];
  /** An Immunization says whether the sender gave the vaccine, and then needs these rows. */
  rowsForGivenVaccine?: readonly NeededRow[];
  /** The start of the URLs of the only Questionnaires to which it takes answers. */
  questionnaireBase?: string;
  /** An EpisodeOfCare has a start, and lists its statuses. */
  needsEpisodeHistory?: boolean;
  /** The types that need an Encounter, whatever their profiles say. */
  visitTypes?: readonly string[];
  /** For each resource type, the references that name a party. */
  parties?: Record<string, Record<string, Party>>;
  /** For each resource type, further elements that take the time of the visit. */
  visitTimes?: Record<string, string[]>;
  identifiers?: {
    /** For each resource type, the start of its identifier's system. The organization's id completes it. */
    prefixes: Record<string, string>;
    /** An identifier of those types in any other system is moved to the organization's. */
    knownSystems: RegExp;
  };
  /** An Encounter lists its diagnoses and its statuses, and ends after it starts: without a known end, this much later. */
  encounter?: { minutes: number };
  /** The identifier that numbers a visit. Nothing when the visit's name numbers none. */
  visitNumber?(visit: string): Reading<{ system: string; value: string }> | undefined;
  /** The code of each programme's EpisodeOfCare. */
  episodeTypes?: { system: string; codes: Record<string, string> };
}

/** A kind of episode of which a patient has one at a time, and that ends. */
export interface CareProgramme {
  /** The code of its EpisodeOfCare's type. */
  code: string;
  /** The longest that it lasts. */
  days: number;
  /** The identifier's value of the visit that ends it. */
  lastVisit?: string;
  /** The programme that is over when this one starts. */
  follows?: string;
}

/** A server that gives the ids itself, and whose Patients exist before any Bundle. */
export interface AssigningServer {
  /** As messages call it. */
  title: string;
  mediaType: string;
  token: { url(base: string): string; throttledPause: number };
  /** Its Patients are known by this number, or by their mother's. */
  scheme: IdentifierScheme;
  /** The elements without which it creates no Patient. */
  neededForPatient: readonly string[];
  /** What its reply to a new Patient says. The id of one that was created is empty when it names none. */
  readCreation(reply: Value): { created?: string; existing?: string };
  programmes: readonly CareProgramme[];
  /** The types with registers of their own, which a record refers to and does not change. */
  registeredTypes: readonly string[];
  /** The start of the systems whose identifiers name one resource each. Others, such as a visit's number, are shared. */
  ownSystemPrefix: string;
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
  requirements?: ServerRequirements;
  /** Without this, records are sent as plain FHIR transactions under their own ids. */
  server?: AssigningServer;
}
