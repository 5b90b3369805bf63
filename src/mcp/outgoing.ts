import { groupBy } from '../collections.js';
import { Form } from '../decide/form.js';
import { type Cleared, clear } from '../decide/privacy/cleared.js';
import { Redaction, type RedactionContext } from '../decide/privacy/redaction.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { type Finding, isError, type Severity } from '../finding.js';
import type { Sample } from '../input/records.js';
import type { ToolOutcome } from './tool.js';

/** Some 4,000 tokens. */
const LONGEST_REPLY = 12_000;
const MOST_FINDINGS = 25;
/** Of one code. The gravest come first. */
const MOST_ALIKE: Record<Severity, number> = { error: 8, warning: 4, info: 2 };

export function redactionOf(
  { dictionary, samples = [] }: { dictionary?: Dictionary; samples?: readonly Sample[] },
  programs: RedactionContext['programs'] = [],
): Redaction {
  return new Redaction(new Form({ dictionary: dictionary ?? { rows: [] }, samples }), { dictionary, programs });
}

/** A reply, with `ok` and `findings` as the commands' JSON has them. */
export function replyOf({ findings = [], redaction = redactionOf({}), data }: ToolOutcome): Cleared {
  const shown = firstOfEachKind(findings);
  const leftOut = groupBy(
    findings.filter((finding) => !shown.includes(finding)),
    ({ severity, code }) => `${severity} ${code}`,
  );
  const moreFindings = Object.fromEntries([...leftOut].map(([kind, alike]) => [kind, alike.length]));
  return shortened({
    ok: !findings.some(isError),
    ...data,
    findings: shown.map((finding) => redaction.finding(finding)),
    ...(leftOut.size > 0 && { moreFindings }),
  });
}

function firstOfEachKind(findings: readonly Finding[]): Finding[] {
  return Object.entries(MOST_ALIKE)
    .flatMap(([severity, most]) => {
      const graded = findings.filter((finding) => finding.severity === severity);
      return [...groupBy(graded, ({ code }) => code).values()].flatMap((alike) => alike.slice(0, most));
    })
    .slice(0, MOST_FINDINGS);
}

/** Cuts the longest list until the reply fits, and says under `leftOut` how many items each has lost. */
function shortened(reply: Record<string, unknown>, leftOut: Record<string, number> = {}): Cleared {
  const cleared = clear({ ...reply, ...(Object.keys(leftOut).length > 0 && { leftOut }) });
  if (cleared.json.length <= LONGEST_REPLY) return cleared;
  const [longest] = Object.entries(reply)
    .filter((entry): entry is [string, unknown[]] => Array.isArray(entry[1]) && entry[1].length > 1)
    .sort(([, a], [, b]) => JSON.stringify(b).length - JSON.stringify(a).length);
  if (!longest) return cleared;
  const [key, list] = longest;
  const cut = Math.ceil(list.length / 4);
  return shortened({ ...reply, [key]: list.slice(0, -cut) }, { ...leftOut, [key]: (leftOut[key] ?? 0) + cut });
}
