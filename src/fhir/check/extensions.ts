import { quote } from '../../wording.js';
import type { Profile } from '../profiles/registry.js';
import { extensionUrl } from './discriminators.js';
import { compileExpression } from './fhirpath/compile.js';
import { checkInvariant, RunScope } from './invariants.js';
import { Item, lineageOf } from './item.js';
import { mayBeSuperseded, reportMissingExtension } from './missing.js';
import { isAbsoluteUri } from './primitives.js';
import { checkProfile } from './profile.js';
import type { Run } from './run.js';

/** Checks an extension against the definition that its URL names. */
export function checkExtension(item: Item, run: Run): void {
  const url = item.text('url');
  const host = item.parent;
  if (url === undefined || !host) return;
  const fail = (message: string): void => run.fail(item.path, 'invalid-extension', message);
  if (!isAbsoluteUri(url)) {
    const whole = host.type.code === 'Extension' ? run.registry.profile(host.text('url') ?? '') : undefined;
    if (host.type.code !== 'Extension') fail(`The URL of an extension must be absolute, unlike ${quote(url)}.`);
    else if (whole && !hasPart(whole, url)) fail(`The extension ${whole.url} has no part ${quote(url)}.`);
    return;
  }
  const profile = run.registry.profile(url);
  if (url.includes('|')) fail('The URL of an extension must not have a version.');
  else if (!profile) reportMissingExtension(item, url, run);
  else if (profile.type !== 'Extension') fail(`${url} defines a ${profile.type}, not an extension.`);
  else {
    const { isModifier } = profile.root;
    if (isModifier !== (item.member?.key === 'modifierExtension')) {
      fail(`${url} belongs in ${isModifier ? 'modifierExtension' : 'extension'}.`);
    }
    if (mayBeSuperseded('StructureDefinition', url, run.registry)) {
      const message =
        "Where HL7's extensions may be used is not checked, since the package with their current rules is not loaded.";
      run.skip(item, { code: 'rule-unchecked', message });
    } else checkContext(item, host, profile, run);
    checkProfile(item, profile, run);
  }
}

const hasPart = ({ root, missingBase }: Profile, url: string): boolean =>
  missingBase !== undefined || (root.child('extension')?.slices.some((slice) => extensionUrl(slice) === url) ?? false);

/** Every name by which a context may mean this element: `Patient.name.family`, `HumanName.family`, `string`. */
function namesOf({ type, parent, member, isResource }: Item): string[] {
  const own = [...lineageOf(type.code), type.structure ?? type.code];
  // R4's own definitions say Element when they mean anywhere.
  if (isResource || !parent || !member) return [...own, 'Element'];
  const { name } = member.element;
  const steps = [name, name.replace('[x]', ''), member.key];
  return [...new Set([...own, ...namesOf(parent).flatMap((above) => steps.map((step) => `${above}.${step}`))])];
}

function checkContext(item: Item, host: Item, { url, definition }: Profile, run: Run): void {
  const { context = [], contextInvariant = [] } = definition ?? {};
  const allows = ({ type, expression }: (typeof context)[number]): boolean => {
    if (type === 'extension')
      return [host, host.parent].some((outer) => outer?.text('url') === expression.split('|')[0]);
    if (type === 'fhirpath') return selects(expression, host, run);
    return expression === 'Element' || namesOf(host).includes(expression.replace(/^.*#|:[^.]+/g, ''));
  };
  if (context.length > 0 && !context.some(allows)) {
    const places = context.map(({ expression }) => expression).join(', ');
    run.fail(item.path, 'extension-context', `The extension ${url} may be used only on ${places}.`);
  }
  for (const expression of contextInvariant) {
    const human = `The extension ${url} may be used only where ${expression}`;
    checkInvariant({ key: 'context', human, expression, source: url }, new RunScope(run, host), run);
  }
}

function selects(expression: string, host: Item, run: Run): boolean {
  try {
    const found = compileExpression(expression)?.([host.resource], new RunScope(run, host.resource));
    if (found) return found.some((one) => one instanceof Item && one.path === host.path);
  } catch {
    // It is reported as unchecked below.
  }
  run.skip(host, { code: 'rule-unchecked', message: `The context ${expression} of an extension is not checked.` });
  return true;
}
