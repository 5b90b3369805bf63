import { z } from 'zod';
import { compareVersions } from '../../agent/compare.js';
import { inside } from '../paths.js';
import { openConfined } from '../project.js';
import { changesOf, storedRedaction } from '../results.js';
import { packagesArgument, pathArgument } from '../source.js';
import { defineTool } from '../tool.js';

export const diff = defineTool({
  name: 'diff',
  description:
    'Compares two templates by what they do, and marks what breaks data that was already sent. It also compares ' +
    'two StructureDefinitions or packages.',
  effect: 'reads',
  input: z.object({
    old: pathArgument("A template, a source's name, a StructureDefinition or a package."),
    new: pathArgument('The same, as it is now.'),
    records: pathArgument('Run both on these records, and count how the Bundles change.').optional(),
    ig: packagesArgument,
  }),
  async run(input) {
    const project = await openConfined(input.old, input.new);
    const [older, newer, records] = [inside(input.old), inside(input.new), input.records && inside(input.records)];
    const { review, templates } = await compareVersions(project, older, newer, { records, ig: input.ig?.map(inside) });
    const { changes = [], bundles, findings } = review;
    const redaction = await storedRedaction(project, [newer, older]);
    const data = {
      changed: changes.length > 0,
      ...changesOf(changes, redaction),
      // Its effects each come with a record's values.
      bundles: bundles && { records: bundles.records, resources: bundles.resources },
      templates,
    };
    return { findings, redaction, data };
  },
});
