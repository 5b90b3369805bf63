import { unique } from '../collections.js';
import { mentions } from '../input/names.js';
import type { Value } from '../input/value.js';
import { EPISODE_TYPE } from '../targets/satusehat/systems.js';
import { isConstant } from '../template/constants.js';
import { formatExpression } from '../template/expression.js';
import type { ProgramResource } from '../template/program.js';
import { constantAt, operandAt } from '../template/trace.js';
import type { EpisodeStrategy } from './defaults.js';
import type { LooseField } from './fields.js';
import { type Episode, isBaby, type MappedField } from './mapping.js';
import type { Planning } from './planning.js';

interface Programme {
  name: 'anc' | 'pnc' | 'neonatal' | 'tb' | 'other';
  title?: string;
  /** In a template's name, a visit's name or an episode's type. */
  words: string[];
  kemkesCode?: string;
  /** The LOINC code of the date that tells one pregnancy from another. */
  anchor?: string;
}

const NEONATAL: Programme = {
  name: 'neonatal',
  title: 'Neonatal care',
  words: ['neonatal', 'neonate', 'neonatus', 'kn'],
  kemkesCode: 'Neonate',
};
const OTHER: Programme = { name: 'other', words: [] };
const PROGRAMMES: Programme[] = [
  {
    name: 'pnc',
    title: 'Postnatal care',
    words: ['pnc', 'postnatal', 'postpartum', 'nifas', 'kf'],
    kemkesCode: 'PNC',
    anchor: '93857-1',
  },
  {
    name: 'anc',
    title: 'Antenatal care',
    words: ['anc', 'antenatal', 'prenatal', 'pregnancy', 'kehamilan', 'hamil', 'bumil'],
    kemkesCode: 'ANC',
    anchor: '8665-2',
  },
  NEONATAL,
  { name: 'tb', title: 'Tuberculosis care', words: ['tb', 'tbc', 'sitb', 'tuberculosis', 'tuberkulosis'] },
];

const programmeIn = (text: string): Programme | undefined => PROGRAMMES.find(({ words }) => mentions(text, words));

function programmeOf(resource: ProgramResource): Programme | undefined {
  const type = ['coding.0.code', 'coding.0.display', 'text'].map((part) => constantAt(resource, `type.0.${part}`));
  return programmeIn(type.join(' '));
}

/** The EpisodeOfCare of each person who has visits, by programme. */
export function planEpisodes(fields: readonly LooseField[], planning: Planning): Episode[] {
  const { name, reference } = planning.conventions;
  const examples = reference?.resources.filter(({ type }) => type === 'EpisodeOfCare');
  const cared = fields.filter(({ resourceType }) => resourceType === 'Encounter' || resourceType === 'EpisodeOfCare');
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
    const habit =
      reference && !isApart && !planning.conventions.projectDefaults?.[key] ? strategyOf(example) : undefined;
    if (habit) planning.fromReference.add(`The EpisodeOfCare strategy: ${habit}.`);
    const strategy = habit === 'per-pregnancy' && isBaby(subject) ? 'per-patient' : (habit ?? planning.defaults[key]);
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

const CHILD_WORDS = ['child', 'children', 'anak', 'balita', 'infant'];

/** Whether a form that names no programme is part of the reference template's. */
function belongsTo({ name, title }: Programme, fields: readonly LooseField[], planning: Planning): boolean {
  const wording = fields.flatMap(({ resourceType, field }) => (resourceType === 'Patient' ? field : []));
  const isAboutChild = mentions([planning.conventions.name, ...wording].join(' '), CHILD_WORDS);
  const isUnlikely = isAboutChild && name !== 'tb';
  const visit = fields.find(({ resourceType }) => resourceType === 'Encounter' || resourceType === 'EpisodeOfCare');
  const answer =
    visit &&
    planning.ask(visit.entry.source, {
      kind: 'programme',
      question: `The reference template is for ${title?.toLowerCase()}. Is this form too?`,
      candidates: [name, OTHER.name],
      default: isUnlikely ? OTHER.name : name,
      why: isUnlikely ? 'This form is about a child.' : 'Nothing in the form names another programme.',
    });
  return answer === name;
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
  const { title, kemkesCode } = programme;
  const text = title === undefined ? {} : { 'type.0.text': title };
  const system = planning.conventions.standards.target.manners?.episodeTypeSystem;
  if (system && kemkesCode) return { 'type.0.coding.0.system': system, 'type.0.coding.0.code': kemkesCode, ...text };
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
  if (!kemkesCode || constantAt(example, 'type.0.coding.0.system') !== EPISODE_TYPE) return text;
  planning.fromReference.add(`The code system of EpisodeOfCare types: ${EPISODE_TYPE}.`);
  return { 'type.0.coding.0.system': EPISODE_TYPE, 'type.0.coding.0.code': kemkesCode, ...text };
}
