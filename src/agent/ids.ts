import { isDeepStrictEqual } from 'node:util';
import { groupBy, unique } from '../collections.js';
import { compileConverter } from '../convert/converter.js';
import { Meaning } from '../diff/meaning.js';
import type { Finding } from '../finding.js';
import { info, warning } from '../finding.js';
import { cellsByField } from '../input/cells.js';
import { FieldIndex } from '../input/field-index.js';
import { fieldsFor } from '../input/record.js';
import type { Sample } from '../input/record-file.js';
import { isSame } from '../merge/hand-edits.js';
import { keepIds, pairGenerations } from '../merge/keep-ids.js';
import type { Mapping } from '../plan/mapping.js';
import { readBaseline } from '../project/baseline.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { bindTemplate } from '../template/bind.js';
import { checkProgram, stopsConversion } from '../template/check.js';
import { fieldsKnown } from '../template/fields.js';
import type { Environment, Operand, Program } from '../template/program.js';
import { identifiersOf } from '../template/record-key.js';
import type { Template } from '../template/schema.js';
import { fieldsBehind, onceForEach, operandAt } from '../template/trace.js';
import { count, listSome } from '../wording.js';

/** The template with the ids that the source's earlier one gave, unless the dictionary or `--rekey` asks for others. */
export async function withStableIds(
  project: Project,
  source: Source,
  mapping: Mapping,
  generated: Template,
): Promise<{ template: Template; findings: Finding[]; keepsKey?: boolean }> {
  const { name, rekey } = source.request;
  const earlier = await readBaseline(project.folder, name).catch(() => undefined);
  if (!earlier || isSame(earlier, generated)) return { template: generated, findings: [] };
  const { environment } = project;
  const fields = new FieldIndex([...source.dictionary.fields, ...cellsByField(source.samples).keys()]);
  const { template, kept } = rekey
    ? { template: generated, kept: [] }
    : keepIds(generated, earlier, {
        functions: environment.functions,
        isField: (field) => fieldsFor(field, fields).length > 0,
        statesKey: mapping.key?.basis.kind === 'stated',
        statesIds: mapping.resources.flatMap((it) =>
          it.panelKey || it.fields.some(({ isShared, path }) => isShared || path === 'id') ? it.name : [],
        ),
      });
  const notes = kept.length > 0 ? [noteOfKept(kept, ignoredIdentifiers(template, generated, environment))] : [];
  return {
    template,
    keepsKey: !isDeepStrictEqual(template.recordKey, generated.recordKey),
    findings: [...notes, ...(isSame(earlier, template) ? [] : doubled(earlier, template, source.samples, environment))],
  };
}

/** The identifiers from which a fresh Patient's id would derive, and the kept one's does not. */
function ignoredIdentifiers(template: Template, generated: Template, { functions }: Environment): string[] {
  const naming = (given: Template): string[] =>
    bindTemplate(given, functions).resources.flatMap((resource) => {
      const ofId = resource.type === 'Patient' ? fieldsBehind(operandAt(resource, 'id') ?? []) : [];
      return identifiersOf(resource).flatMap(({ value }) =>
        fieldsBehind(value).filter((field) => ofId.includes(field)),
      );
    });
  const followed = naming(template);
  return unique(naming(generated)).filter((field) => !followed.includes(field));
}

function noteOfKept(kept: readonly string[], ignored: readonly string[]): Finding {
  const message = `So that no id changes, the template keeps ${listSome(kept)}.`;
  if (ignored.length === 0)
    return info({ code: 'ids-kept', message, fix: 'generate --rekey gives the ids of a fresh generation.' });
  return warning({
    code: 'ids-kept',
    message: `${message} A Patient's id then does not follow ${listSome(ignored)}, so one person may become several Patients.`,
    fix: 'If nothing has been sent yet, generate again with --rekey.',
  });
}

/** All that decides which resources a record gives, and under which ids. Most edits change none of it. */
const idRulesOf = onceForEach((program): string => {
  const { template, resources, recordKeys } = program;
  const meaning = new Meaning(({ name }) => name);
  const of = (operand: Operand | undefined): string | undefined => operand && meaning.of(operand);
  const ofResources = resources.map((it) => [
    it.type,
    it.name,
    it.definition.forEach,
    [operandAt(it, 'id'), it.keyField, it.forEach, it.patches].map(of),
  ]);
  // Without a key, ids derive from the record's content as the template links it.
  const keys = [recordKeys.map((parts) => parts.map(of)), fieldsKnown(program)];
  return JSON.stringify([{ ...template, resources: ofResources }, keys]);
});

/** Enough to show which kinds of resource move. */
const MOST_SAMPLES = 200;

/** Says which resources get other ids, as the samples show. A server that holds the earlier ones would hold both. */
function doubled(
  earlier: Template,
  template: Template,
  samples: readonly Sample[],
  environment: Environment,
): Finding[] {
  const [before, after] = [earlier, template].map((it) => bindTemplate(it, environment.functions)) as [
    Program,
    Program,
  ];
  if (idRulesOf(before) === idRulesOf(after)) return [];
  if ([before, after].some((program) => checkProgram(program, environment).some(stopsConversion))) return [];
  const staying = new Set(pairGenerations(before, after).older.values());
  const [convertBefore, convertAfter] = [compileConverter(before, environment), compileConverter(after, environment)];
  const moved = new Map<string, string>();
  const tried = samples.slice(0, MOST_SAMPLES);
  for (const { record } of tried) {
    const now = convertAfter(record).entries ?? [];
    const was = convertBefore(record).entries ?? [];
    const [ids, known] = [now, was].map((entries) => new Set(entries.map(({ id }) => id))) as [
      Set<string>,
      Set<string>,
    ];
    const arriving = new Set(now.filter(({ id }) => !known.has(id)).map(({ source }) => source.type));
    for (const { id, source } of was)
      if (!ids.has(id) && staying.has(source) && arriving.has(source.type)) moved.set(id, source.type);
  }
  if (moved.size === 0) return [];
  const kinds = [...groupBy(moved.values(), (type) => type)]
    .map(([type, alike]) => `${alike.length} ${type}`)
    .join(', ');
  const message = `Resources get other ids: in ${count(tried.length, 'sample')}, ${kinds}. On a server that holds the earlier ones, each will be doubled.`;
  return [
    warning({
      code: 'ids-changed',
      message,
      fix: 'If records were sent already, send the whole source with run --complete, which retracts the earlier resources.',
    }),
  ];
}
