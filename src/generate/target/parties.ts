import { groupBy, lazy, remember } from '../../collections.js';
import { atFreeIndex, formatPath, stepsOf, withoutIndexes } from '../../fhir/paths.js';
import { isWithin } from '../../input/cells.js';
import type { Value } from '../../input/value.js';
import type { ServerRequirements } from '../../targets/target.js';
import { PARTIES, type Party } from '../../targets/target.js';
import type { Draft } from '../draft.js';

/** Finds who held a visit and where: from the record's own field, from a resource that the dictionary describes, or from a setting. */
export class Parties {
  readonly #byType = lazy(() => groupBy(this.drafts, ({ plan }) => plan.resourceType));

  readonly #fromSettings = new Map<Party, readonly [reference: string, id: string]>();

  constructor(
    private readonly drafts: readonly Draft[],
    private readonly paths: Required<ServerRequirements>['parties'],
  ) {}

  /** The parties that come from a setting. */
  get settings(): Party[] {
    return [...this.#fromSettings.keys()];
  }

  /** Writes each reference to a party that the resource's type has, unless the dictionary fills it. */
  write(draft: Draft): void {
    const { resourceType } = draft.plan;
    for (const [path, party] of Object.entries(this.paths[resourceType] ?? {})) {
      const given = draft.slots.find((slot) => withoutIndexes(slot.path) === `${path}.reference`);
      if (given) {
        given.section = 'requiredFields';
        continue;
      }
      // A name that the record gives is not the name of the party from a setting.
      const steps = stepsOf(resourceType, path);
      const free = atFreeIndex(
        steps,
        draft.slots.map((slot) => slot.steps.slice(0, steps.length)),
      );
      draft.require(`${formatPath(free ?? steps)}.reference`, this.#referenceFor(party, draft));
    }
  }

  /** The id of the organization on the server. */
  organizationId(draft: Draft): string {
    const given = this.#fromRecord('organization', draft);
    return given
      ? draft.call('referenceTo', [given, 'Organization'], ['organization', 'organization_id'])[1]
      : this.#fromSetting('organization', draft)[1];
  }

  #referenceFor(party: Party, draft: Draft): Value {
    return this.#fromRecord(party, draft) ?? this.#described(party, draft) ?? this.#fromSetting(party, draft)[0];
  }

  /** Those of a type that the draft can read: the ones of its own visit, or else all. */
  #near(type: string, { plan }: Draft): Draft[] {
    const visible = (this.#byType().get(type) ?? []).filter(
      (other) => !other.forEach && isWithin(plan.repeat, other.plan.repeat),
    );
    const own = visible.filter((other) => other.plan.visit === plan.visit);
    return own.length > 0 ? own : visible.filter((other) => plan.visit === undefined || other.plan.visit === undefined);
  }

  #fromRecord(party: Party, draft: Draft): Value {
    const [path] = Object.entries(this.paths.Encounter ?? {}).find(([, named]) => named === party) ?? [];
    const values = this.#near('Encounter', draft).flatMap((encounter) => {
      const field = encounter.plan.fields.find((it) => withoutIndexes(it.path) === `${path}.reference`);
      return field ? encounter.valueAt(field.path) : [];
    });
    return draft.any(values, party);
  }

  #described(party: Party, draft: Draft): Value {
    const [described] = this.#near(PARTIES[party], draft);
    if (!described) return undefined;
    const reference = described.compute('joinText', ['urn:uuid:', described.ownId()], `${described.stem}_url`);
    const key = described.key();
    return key === undefined
      ? reference
      : described.compute('addValueIfNotEmpty', [key, reference], `${described.stem}_reference`);
  }

  #fromSetting(party: Party, reader: Draft): readonly [reference: string, id: string] {
    const shared = this.drafts.find(({ forEach, plan }) => !forEach && plan.repeat === undefined);
    const read = (owner: Draft): readonly [string, string] => {
      const setting = owner.compute('orPlaceholder', [`[settings/${party}]`, party], `${party}_setting`);
      return owner.call('referenceTo', [setting, PARTIES[party]], [party, `${party}_id`]);
    };
    const found = remember(this.#fromSettings, party, () => read(shared ?? reader));
    return shared ? found : read(reader);
  }
}
