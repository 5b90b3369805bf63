import type { ConvertOptions } from '../convert/converter.js';
import type { Project } from './project.js';
import type { TemplateFile } from './templates.js';

/** What a stored template converts with. The checker is loaded only for one that checks each record. */
export async function conversionOptions(project: Project, stored: TemplateFile): Promise<ConvertOptions> {
  if (!stored.template.resources.some(({ checkEachRecord }) => checkEachRecord)) return project.environment;
  const [{ readValidationInput }, { entryVerifier }] = await Promise.all([
    import('./validation-input.js'),
    import('../validate/outgoing.js'),
  ]);
  const { input } = await readValidationInput(project, stored, undefined);
  return { ...project.environment, verify: entryVerifier(input) };
}
