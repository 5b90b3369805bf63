import { resolve } from 'node:path';
import { unique } from '../collections.js';
import { type Finding, info } from '../finding.js';
import { fold } from '../input/names.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import { fieldsBehind } from '../template/trace.js';
import { count } from '../wording.js';
import { filesOf } from './layout.js';
import type { Project } from './project.js';
import { readTemplate, templatesInFolder } from './templates.js';

interface Reference {
  file: string;
  program: Program;
}

/**
 * Of the templates given, the one that reads the most of the dictionary's fields; among equals, the first. Conventions
 * are not mixed, since one form's `1` may be another's `2`.
 */
export async function chooseReference(
  project: Project,
  { name, reference: given = [] }: { name: string; reference?: string | readonly string[] },
  fields: readonly string[],
): Promise<{ reference?: Reference; findings: Finding[] }> {
  const own = resolve(filesOf(project.folder, name).template);
  const paths: string[] = [];
  for (const path of [given].flat())
    paths.push(...((await templatesInFolder(project, path))?.filter((file) => resolve(file) !== own) ?? [path]));
  const wanted = new Set(fields.map(fold));
  const candidates = await Promise.all(
    unique(paths).map(async (path) => {
      const { file, template } = await readTemplate(project, path);
      const program = bindTemplate(template, project.environment.functions);
      return { file, program, shared: fieldsOf(program).filter((field) => wanted.has(field)).length };
    }),
  );
  const [nearest, other] = candidates.toSorted((a, b) => b.shared - a.shared);
  if (!nearest || !other) return { reference: nearest, findings: [] };
  const shares = `It shares ${count(nearest.shared, 'field')} with the dictionary, and no other shares more.`;
  const message = `Of ${count(candidates.length, 'reference template')}, this one is followed. ${shares}`;
  return { reference: nearest, findings: [info({ code: 'reference-chosen', message }, { file: nearest.file })] };
}

function fieldsOf({ resources }: Program): string[] {
  const read = resources.flatMap(({ assignments, forEach }) =>
    assignments.flatMap(({ operand }) => fieldsBehind(operand, forEach)),
  );
  return unique(read.map(fold));
}
