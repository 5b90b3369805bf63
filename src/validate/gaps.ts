import { groupBy } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import { DATA_ABSENT_EXTENSION, DATA_ABSENT_REASON } from '../fhir/terminology/systems.js';
import { type Finding, info, warning } from '../finding.js';
import type { ValueObject } from '../input/value.js';
import { checkSettings } from '../template/placeholders.js';
import type { Program, ProgramResource } from '../template/program.js';
import { constantAt, onceForEach } from '../template/trace.js';
import { listSome } from '../wording.js';

/** What a template's Bundles say without a record: placeholders, elements that are always unknown, and assumptions. */
export function checkGaps(program: Program, settings: ValueObject): Finding[] {
  const unknown = program.resources.flatMap((resource) =>
    alwaysUnknown(resource).map((path) => ({ resource, path, element: `${resource.type}.${path}` })),
  );
  return [
    ...checkSettings(program, settings),
    ...[...groupBy(unknown, ({ element }) => element)].map(([element, alike]) => {
      const [{ resource, path }] = alike;
      const others =
        alike.length > 1
          ? ` So it is in ${listSome(
              alike.slice(1).map((it) => it.resource.name),
              3,
            )}.`
          : '';
      const message = `${element} is required and no field fills it, so it is always sent as unknown.${others}`;
      return warning(
        { code: 'unfilled-element', message, fix: 'Add a row for it to the dictionary.' },
        { resource: resource.name, path },
      );
    }),
    ...(program.template.assumptions ?? []).map((message) => info({ code: 'assumption', message })),
  ];
}

const alwaysUnknown = onceForEach((resource: ProgramResource): readonly string[] =>
  resource.assignments.flatMap(({ path, steps }) => {
    if (steps.length === 1 && steps[0]?.type.code === 'code')
      return constantAt(resource, path) === 'unknown' ? path : [];
    if (!path.endsWith('.url') && !path.endsWith('.system')) return [];
    const [, element, marker] =
      /^(.*?)\.(extension\.\d+\.url|coding\.\d+\.system)$/.exec(path.replace(/^(.*\.)?_/, '$1')) ?? [];
    const isExtension = marker?.endsWith('url');
    if (element === undefined || element.endsWith('dataAbsentReason')) return [];
    const isMarked = constantAt(resource, path) === (isExtension ? DATA_ABSENT_EXTENSION : DATA_ABSENT_REASON);
    return isMarked && constantAt(resource, path.replace(/\w+$/, isExtension ? 'valueCode' : 'code'))
      ? withoutIndexes(element)
      : [];
  }),
);
