import type { Problem } from '../../finding.js';
import { quote } from '../../wording.js';
import { ServiceFailure } from '../failure.js';
import type { ExactResource } from '../resource.js';
import { objectsAt, textAt, textsAt } from '../resource.js';

/** What a run takes from a server's CapabilityStatement. Where that says nothing, the server is taken to do as R4 allows. */
export interface ServerCapabilities {
  /** Whether a client may not choose the id of a new resource. */
  assignsIds(type: string): boolean;
  /** Whether it has no conditional create. */
  createsBlindly(type: string): boolean;
  /** Why it cannot take a resource of the type, if it cannot. */
  refusalOf(type: string): Problem | undefined;
}

const OVERRIDE = 'If the statement is wrong, set delivery.readCapabilities to false in fhirloom.json.';

const unfit = (cause: string, fix: string): Problem => ({
  code: 'server-not-capable',
  message: `The server's CapabilityStatement ${cause}.`,
  fix: `${fix} ${OVERRIDE}`,
});

/** Throws when no record could be sent to such a server. */
export function readCapabilities(statement: ExactResource | undefined): ServerCapabilities {
  const version = textAt(statement, 'fhirVersion');
  if (version !== undefined && !version.startsWith('4.'))
    throw new ServiceFailure(
      unfit(`names FHIR ${quote(version)}, and the Bundles are R4`, 'Give --server its R4 base.'),
    );

  const rest = objectsAt(statement, 'rest').find(({ mode }) => mode !== 'client');
  const interactions = textsAt(rest, 'interaction.code');
  if (interactions.length > 0 && !interactions.includes('transaction')) {
    const fix = "Turn transactions on in the server's settings.";
    throw new ServiceFailure(unfit('lists no transaction, so a record could be stored in part', fix));
  }

  const resources = objectsAt(rest, 'resource');
  // What it says of all the types that it lists is taken to hold for the others.
  const denying =
    (key: string) =>
    (type: string): boolean => {
      const listed = resources.filter((resource) => resource.type === type);
      return (
        resources.length > 0 && (listed.length > 0 ? listed : resources).every((resource) => resource[key] === false)
      );
    };
  return {
    assignsIds: denying('updateCreate'),
    createsBlindly: denying('conditionalCreate'),
    refusalOf(type) {
      const allowed = textsAt(
        resources.find((resource) => resource.type === type),
        'interaction.code',
      );
      if (allowed.length === 0 || allowed.includes('create') || allowed.includes('update')) return undefined;
      return unfit(`lets no client write ${type} resources`, `Allow create and update of ${type} on the server.`);
    },
  };
}
