import { unique } from '../../collections.js';
import { mentions } from '../../input/names.js';
import type { Value } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import type { ServerRequirements } from '../../targets/target.js';
import { TARGETS } from '../../targets/targets.js';
import { isConstant } from '../../template/constants.js';
import { formatExpression } from '../../template/expression.js';
import type { ProgramResource } from '../../template/program.js';
import { constantAt, operandAt } from '../../template/trace.js';
import type { EpisodeStrategy } from '../defaults.js';
import { saysChild } from '../infer/subjects.js';
import type { Episode, MappedField } from '../mapping.js';
import { isBaby } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { isAddition } from '../row.js';

interface Programme {
  name: 'anc' | 'pnc' | 'neonatal' | 'tb' | 'other';
  title?: string;
  /** The LOINC code of the date that tells one pregnancy from another. */
  anchor?: string;
}

const NEONATAL: Programme = { name: 'neonatal', title: 'Neonatal care' };
const OTHER: Programme = { name: 'other' };
const PROGRAMMES: Programme[] = [
  { name: 'pnc', title: 'Postnatal care', anchor: '93857-1' },
  { name: 'anc', title: 'Antenatal care', anchor: '8665-2' },
  NEONATAL,
  { name: 'tb', title: 'Tuberculosis care' },
];

const programmeIn = (text: string): Programme | undefined =>
  PROGRAMMES.find(({ name }) => name !== 'other' && mentions(text, WORDS.programmes[name]));

function programmeOf(resource: ProgramResource): Programme | undefined {
  const type = ['coding.0.code', 'coding.0.display', 'text'].map((part) => constantAt(resource, `type.0.${part}`));
  return programmeIn(type.join(' '));
}

/** The EpisodeOfCare of each person who has visits, by programme. */
export function planEpisodes(fields: readonly InferredField[], planning: Planning): Episode[] {
  const { name, reference } = planning.conventions;
  const examples = reference?.resources.filter(({ type }) => type === 'EpisodeOfCare');
  const cared = fields.filter(
    ({ resourceType, entry }) =>
      (resourceType === 'Encounter' || resourceType === 'EpisodeOfCare') && !isAddition(entry),
  );
  return unique(cared.map(({ subject }) => subject)).flatMap((subject) => {
    const own = cared.filter((field) => field.subject === subject);
    const named = isBaby(subject)
      ? NEONATAL
      : (programmeIn(own.map(({ visit }) => visit).join(' ')) ?? programmeIn(name));
    const nearest = examples?.find((resource) => programmeOf(resource) === named) ?? examples?.[0];
    const offered = nearest && programmeOf(nearest);
    const isApart = !named && offered !== undefined && !belongsTo(offered, fields, planning);
    const example = isApart ? undefined : nearest;
    const programme = named ?? (example && offered) ?? OTHER;
    const key = `episode-${programme.name}` as const;
    const convention =
      reference && !isApart && !planning.conventions.projectDefaults?.[key] ? strategyOf(example) : undefined;
    if (convention) planning.fromReference.add(`The EpisodeOfCare strategy: ${convention}.`);
    const strategy =
      convention === 'per-pregnancy' && isBaby(subject) ? 'per-patient' : (convention ?? planning.defaults[key]);
    const hasRows = own.some(({ resourceType }) => resourceType === 'EpisodeOfCare');
    if (strategy === 'none' && !hasRows) return [];
    const anchor =
      strategy === 'per-pregnancy'
        ? anchorOf(
            programme,
            fields.filter(({ repeats }) => !repeats),
          )
        : undefined;
    const isPerRecord = strategy === 'none' || (strategy === 'per-pregnancy' && !anchor);
    const constants = constantsFor(programme, example, planning);
    return { subject, programme: programme.name, strategy: isPerRecord ? 'per-record' : strategy, anchor, constants };
  });
}

/** Whether a form that names no programme is part of the reference template's. */
function belongsTo({ name, title }: Programme, fields: readonly InferredField[], planning: Planning): boolean {
  const wording = fields.flatMap(({ resourceType, field }) => (resourceType === 'Patient' ? field : []));
  const isAboutChild = saysChild([planning.conventions.name, ...wording].join(' '), planning);
  const isUnlikely = isAboutChild && name !== 'tb';
  const visit = fields.find(({ resourceType }) => resourceType === 'Encounter' || resourceType === 'EpisodeOfCare');
  const settled =
    visit &&
    planning.ask(visit.entry.source, {
      kind: 'programme',
      question: `The reference template is for ${title?.toLowerCase()}. Is this form too?`,
      candidates: [name, OTHER.name],
      default: isUnlikely ? OTHER.name : name,
      why: isUnlikely ? 'This form is about a child.' : 'Nothing in the form names another programme.',
    });
  return settled?.answer === name;
}

/** An episode's id shows what it follows: the patient and a date, the patient, or the record. */
function strategyOf(episode: ProgramResource | undefined): EpisodeStrategy {
  if (!episode) return 'none';
  const call = operandAt(episode, 'id')?.producer?.call;
  if (call?.type !== 'deriveId') return 'per-record';
  return call.inputs.filter((input) => !isConstant(input)).length > 1 ? 'per-pregnancy' : 'per-patient';
}

function anchorOf({ name, anchor }: Programme, fields: readonly MappedField[]): string | undefined {
  const dated = fields.find(
    ({ coding, type }) => anchor !== undefined && coding?.code === anchor && type.startsWith('date'),
  );
  const born = fields.find(({ subject, path }) => name === 'pnc' && isBaby(subject) && path === 'birthDate');
  return (dated ?? born)?.field;
}

function constantsFor(
  programme: Programme,
  example: ProgramResource | undefined,
  planning: Planning,
): Record<string, Value> {
  const { name, title } = programme;
  const text = title === undefined ? {} : { 'type.0.text': title };
  const codedIn = (types: ServerRequirements['episodeTypes']): Record<string, Value> | undefined => {
    const code = types?.codes[name];
    return types && code
      ? { 'type.0.coding.0.system': types.system, 'type.0.coding.0.code': code, ...text }
      : undefined;
  };
  const required = codedIn(planning.requirements.episodeTypes);
  if (required) return required;
  if (!example) return text;
  if (programme === OTHER || programmeOf(example) === programme) {
    const taken = example.assignments.filter(
      ({ path, operand, problem }) => !problem && isConstant(operand) && /^(type|status)\b/.test(path),
    );
    if (taken.length > 0) planning.fromReference.add(`The type and status of ${example.name}.`);
    return taken.length > 0
      ? Object.fromEntries(taken.map(({ path, operand }) => [path, formatExpression(operand)]))
      : text;
  }
  // The reference template may code its episode as some server does, whose codes for the other programmes are known.
  const system = constantAt(example, 'type.0.coding.0.system');
  const alike = codedIn(
    TARGETS.map(({ requirements }) => requirements?.episodeTypes).find((types) => types && types.system === system),
  );
  if (alike) planning.fromReference.add(`The code system of EpisodeOfCare types: ${system}.`);
  return alike ?? text;
}
