import { z } from 'zod';
import { writeJson } from '../../project/files.js';
import { readTemplate } from '../../project/templates.js';
import { readValidationInput } from '../../project/validation-input.js';
import { type Repair, repairUntilValid } from '../../repair/repair.js';
import { withResources } from '../../template/schema.js';
import { validateTemplate } from '../../validate/validate.js';
import { redactionOf } from '../outgoing.js';
import { inside } from '../paths.js';
import { openConfined } from '../project.js';
import { proofOf } from '../results.js';
import { packagesArgument, pathArgument, targetArgument } from '../source.js';
import { defineTool } from '../tool.js';

export const validate = defineTool({
  name: 'validate',
  description:
    'Checks a template statically, runs it on its samples and on records derived from them, and checks the Bundles ' +
    'in eight layers. Each finding names the resource and the path, or the field.',
  effect: 'replaces',
  input: z.object({
    name: pathArgument("A source's name, or the path of a template."),
    samples: pathArgument("Records to try it on. Default: the source's samples.").optional(),
    fix: z.boolean().optional().describe('Repair the errors that have only one right repair, and rewrite the file.'),
    target: targetArgument,
    ig: packagesArgument,
  }),
  async run({ name, samples, fix, target, ig }) {
    const project = await openConfined(name);
    const stored = await readTemplate(project, inside(name));
    const { file, json, template, source } = stored;
    const records = samples ?? source?.samples;
    const read = await readValidationInput(project, stored, records && inside(records), {
      target,
      ig: ig?.map(inside),
    });
    const proof: Repair = fix
      ? repairUntilValid(template, read.input)
      : { template, validation: validateTemplate(template, read.input), repairs: [], cycles: 0 };
    const { validation, repairs } = proof;
    if (repairs.length > 0) await writeJson(file, withResources(json, proof.template.resources));
    return {
      findings: [...read.findings, ...repairs, ...validation.findings],
      redaction: redactionOf(read.input, [validation.program]),
      data: { template: file, ...proofOf(proof) },
    };
  },
});
