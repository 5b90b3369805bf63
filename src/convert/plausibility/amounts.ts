import { remember } from '../../collections.js';
import type { Coding } from '../../fhir/structure.js';
import { concentrationOf, describeMisfit } from '../../fhir/terminology/concentrations.js';
import { hasLimits, needsValue, type Scale, scaleOf } from '../../fhir/terminology/limits.js';
import { DATA_ABSENT_EXTENSION } from '../../fhir/terminology/systems.js';
import type { Problem } from '../../finding.js';
import { memoised } from '../../functions/memo.js';
import { judgeAmount } from '../../functions/plausibility.js';
import { readNumber } from '../../input/numbers.js';
import { isBlank, textOf, type Value } from '../../input/value.js';
import { DAY_IN_MS } from '../../input/zones.js';
import type { Operand, ProgramResource } from '../../template/program.js';
import { constantAt, operandAt } from '../../template/trace.js';
import { keyParts } from '../conditions.js';
import { fieldIn, type Scope } from '../evaluation.js';
import { lifeOf, momentOf } from './dates.js';
import { Probe, type ProbeContext, patientOf } from './probe.js';

const VALUE = /^(component\.\d+\.)?(valueQuantity(?=\.value$)|valueInteger$)/;
/** Whatever is measured, these are nearly always typed for no value. */
const STAND_INS = new Set([-99, -999, -9999, 9999, 99_999, 999_999]);

/** An element's text: a constant, or what the record gives. */
type Text = string | Probe | undefined;

function textAt(resource: ProgramResource, path: string, context: ProbeContext): Text {
  const { type, inputs: [, guarded] = [] } = operandAt(resource, path)?.producer?.call ?? {};
  // A unit that only waits for its number is a constant.
  if (type === 'addValueIfNotEmpty' && guarded?.kind === 'constant') return textOf(guarded.value);
  return constantAt(resource, path) ?? Probe.at(resource, path, context);
}

const read = (text: Text, scope: Scope): string => (text instanceof Probe ? textOf(text.valueIn(scope)) : (text ?? ''));

function numberOf(value: Value): number {
  if (typeof value === 'number') return value;
  const amount = isBlank(value) ? Number.NaN : Number(textOf(value));
  return Number.isNaN(amount) && !isBlank(value) ? Number(textOf(readNumber(value).value) || Number.NaN) : amount;
}

/** Whether the template makes the Observation only when it has a value. */
function isCondition(resource: ProgramResource, key: string): boolean {
  const { producer } = operandAt(resource, key === 'valueQuantity' ? `${key}.value` : key) ?? {};
  const isNumber = ({ producer: other }: Operand): boolean =>
    other === producer || (other?.call.type === 'firstNotEmpty' && other.call.inputs.some(isNumber));
  return producer !== undefined && keyParts(resource.keyField, resource).some(isNumber);
}

/** A template puts this extension only on an element that must be there. */
const isMarkedIfAbsent = (resource: ProgramResource, prefix: string, key: string): boolean =>
  [key, `_${key}`].some(
    (holder) => constantAt(resource, `${prefix}${holder}.extension.0.url`) === DATA_ABSENT_EXTENSION,
  );

const dayNumber = memoised((moment) => Date.parse(String(moment).slice(0, 10)) / DAY_IN_MS);

/** One number of an Observation or of a component, with all that is needed to judge it. */
export class AmountProbe {
  private readonly codings: { system: Text; code: Text; display: Text }[];
  private readonly unit: Text;
  private readonly unitLabel: Text;
  private readonly comparator: Text;
  /** Set when the template fixes the code and the unit. */
  private readonly fixed?: { scale: Scale | undefined };
  private readonly scales = new Map<string, Scale | undefined>();
  private readonly birth?: Probe;
  private readonly taken?: Probe;
  /** The template shows that a profile requires the value. */
  private readonly isRequired: boolean;
  /** The record says what is measured, or in which unit. */
  readonly variesByRecord: boolean;
  /** The same for two numbers that the template gives the same name. */
  readonly test: string;

  private constructor(
    readonly number: Probe,
    /** Empty, or the component's path with a dot. */
    readonly prefix: string,
    readonly key: string,
    context: ProbeContext,
  ) {
    const { resource } = number;
    const at = (path: string): Text => textAt(resource, prefix + path, context);
    this.codings = [0, 1, 2]
      .map((index) => `code.coding.${index}`)
      .map((path) => ({ system: at(`${path}.system`), code: at(`${path}.code`), display: at(`${path}.display`) }))
      .filter(({ code }) => code);
    this.unitLabel = at(`${key}.unit`);
    this.unit = at(`${key}.code`) ?? this.unitLabel;
    this.comparator = at(`${key}.comparator`);
    const parts = [this.unit, ...this.codings.flatMap(({ system, code }) => [system, code])];
    if (!parts.some((part) => part instanceof Probe)) this.fixed = { scale: this.findScale(undefined as never) };
    const name = this.codings[0]?.code ?? at('code.text');
    this.variesByRecord = !this.fixed || name instanceof Probe;
    this.test = typeof name === 'string' ? name : '';
    this.isRequired = prefix === '' ? isCondition(resource, key) : isMarkedIfAbsent(resource, prefix, key);
    this.birth = lifeOf(patientOf(resource), context).birth;
    this.taken = Probe.at(resource, 'effectiveDateTime', context);
  }

  static allIn(resource: ProgramResource, context: ProbeContext): AmountProbe[] {
    return (resource.type === 'Observation' ? resource.assignments : []).flatMap(({ path }) => {
      const [, prefix = '', key] = VALUE.exec(path) ?? [];
      const number = key === undefined ? undefined : Probe.at(resource, path, context);
      return number && key ? new AmountProbe(number, prefix, key, context) : [];
    });
  }

  /** What the template says that it measures, if it says. */
  get measures(): string | undefined {
    return this.fixed?.scale?.name;
  }

  amountIn(scope: Scope): number {
    return numberOf(this.number.valueIn(scope));
  }

  writtenIn(scope: Scope): string {
    return textOf(fieldIn(scope, this.number.field));
  }

  /** Its first code, by which a component is found again in its resource. */
  codeIn(scope: Scope): string {
    return read(this.codings[0]?.code, scope);
  }

  scaleIn(scope: Scope): Scale | undefined {
    return this.fixed ? this.fixed.scale : this.findScale(scope);
  }

  /** Whether the Observation cannot be sent without the number. */
  isRequiredIn(scope: Scope): boolean {
    if (this.isRequired || this.prefix !== '') return this.isRequired;
    return this.codings.some(({ system, code }) =>
      needsValue({ system: read(system, scope), code: read(code, scope) }),
    );
  }

  /** Only of a code that is known to have a unit: a pH or a ratio has none. */
  unitProblemIn(scope: Scope): Problem | undefined {
    if (this.fixed || this.key !== 'valueQuantity') return undefined;
    const unit = read(this.unit, scope) || read(this.unitLabel, scope);
    for (const { system, code, display } of this.codings) {
      const coding = { system: read(system, scope), code: read(code, scope), display: read(display, scope) };
      const problem = unit === '' ? missingUnit(coding, this.writtenIn(scope)) : misfittingUnit(coding, unit);
      if (problem) return problem;
    }
    return undefined;
  }

  problemIn(scope: Scope): Problem | undefined {
    const amount = this.amountIn(scope);
    if (Number.isNaN(amount)) return undefined;
    const scale = this.scaleIn(scope);
    if (!scale) return STAND_INS.has(amount) ? standIn(this.writtenIn(scope)) : undefined;
    const age = scale.dependsOnAge ? this.ageIn(scope) : undefined;
    const { usual } = scale.at(age);
    // "<0.1" is what the device could tell, and no value.
    if ((amount >= usual[0] && amount <= usual[1]) || read(this.comparator, scope) !== '') return undefined;
    return judgeAmount({ amount, written: this.writtenIn(scope), isRequired: this.isRequiredIn(scope) }, scale, age);
  }

  private findScale(scope: Scope): Scale | undefined {
    const unit = read(this.unit, scope);
    for (const coding of this.codings) {
      const [system, code] = [read(coding.system, scope), read(coding.code, scope)];
      if (this.scales.size > 5000) this.scales.clear();
      const scale = remember(this.scales, `${system} ${code} ${unit}`, () => scaleOf({ system, code }, unit));
      if (scale) return scale;
    }
    return undefined;
  }

  /** In days. A year of birth alone tells only that someone is an adult. */
  private ageIn(scope: Scope): number | undefined {
    const born = this.birth && momentOf(this.birth.valueIn(scope));
    const taken = born && momentOf(this.taken?.valueIn(scope));
    if (!born || !taken) return undefined;
    const days = dayNumber(taken) - dayNumber(born);
    return born.length === 10 || days > 20 * 365 ? days : undefined;
  }
}

function missingUnit(coding: Coding, written: string): Problem | undefined {
  if (!concentrationOf(coding) && (!hasLimits(coding) || scaleOf(coding, ''))) return undefined;
  const message = `${written} has no unit, and the code ${coding.code} needs one. It is sent as a bare number, and is not checked against a range.`;
  return { code: 'unit-missing', message, fix: 'Fill in the unit in the record.' };
}

function misfittingUnit(coding: Coding, unit: string): Problem | undefined {
  const misfit = describeMisfit(coding, unit);
  if (misfit === undefined) return undefined;
  const fix = 'Correct the record, or give the results in this unit a code of their own.';
  return { code: 'unit-of-other-kind', message: `${misfit} It is sent all the same.`, fix };
}

const standIn = (written: string): Problem => ({
  code: 'implausible-value',
  message: `${written} is what people type for no value. It is sent all the same.`,
  fix: `If it means "not measured", put ${written}=not-performed in the column "missing".`,
});
