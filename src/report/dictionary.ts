import type { Dictionary } from '../dictionary/dictionary.js';
import { InputError } from '../finding.js';
import { readSourceDictionary } from '../project/inputs.js';
import { fromStoredPath } from '../project/layout.js';
import type { Project } from '../project/project.js';
import type { TemplateFile } from '../project/templates.js';

/** It only adds rows and descriptions, so a diff or an audit can do without it. */
export async function dictionaryOf(project: Project, source: TemplateFile['source']): Promise<Dictionary | undefined> {
  const [dictionary, fieldMap] = [source?.dictionary, source?.fieldMap].map(
    (stored) => stored && fromStoredPath(project.folder, stored),
  );
  if (!dictionary) return undefined;
  return readSourceDictionary(project, { dictionary, fieldMap }).catch((thrown: unknown) => {
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  });
}
