import type { Generation } from '../../agent/flow.js';
import type { Decision } from '../../decide/decisions.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import type { Finding, Severity } from '../../finding.js';
import type { Mapping } from '../../plan/mapping.js';
import { mappingReport } from '../../plan/report.js';
import { formatFinding, shorten } from '../findings.js';
import type { BrowserItem, Tab } from './browser.js';

const GRAVEST_FIRST: Severity[] = ['error', 'warning', 'info'];
const FIELD_WIDTH = 26;

const column = (field: string): string => shorten(field, FIELD_WIDTH).padEnd(FIELD_WIDTH);

/** What there is to browse after a run. */
export function resultTabs({ findings, mapping, decisions }: Generation): Tab[] {
  const sorted = GRAVEST_FIRST.flatMap((wanted) => findings.filter(({ severity }) => severity === wanted));
  return [
    { name: 'Findings', items: sorted.map(findingItem) },
    { name: 'Mapping', items: mappingItems(mapping) },
    { name: 'Decisions', items: decisions.map(decisionItem) },
  ];
}

function findingItem(finding: Finding): BrowserItem {
  const { severity, field, resource, message } = finding;
  return {
    text: `${severity.padEnd(7)} ${column(field ?? resource ?? '')} ${message}`,
    tone: severity === 'info' ? undefined : severity,
    details: formatFinding(finding),
  };
}

function mappingItems(mapping: Mapping): BrowserItem[] {
  const sent = mappingReport(mapping).fields.map((mapped): BrowserItem => {
    const { field, row, description, resourceType, path, coding, type, unit, subject, visit } = mapped;
    const code = coding && `${labelOfSystem(coding.system)} ${coding.code}`;
    return {
      text: `${column(field)} ${resourceType}.${path} ${code ?? ''}`,
      details: [
        `Row ${row}, ${field}: ${description}`,
        [code && `${code} ${coding?.display ?? ''}`, type, unit, subject, visit && `visit ${visit}`]
          .filter(Boolean)
          .join(' · '),
        `In ${mapped.resource}`,
        ...mapped.reasons,
      ],
    };
  });
  const unsent = mapping.ignored.map(
    ({ field, rule }): BrowserItem => ({
      text: `${column(field)} not sent`,
      tone: 'quiet',
      details: [`${field} is left out by the rule ${rule}.`],
    }),
  );
  return [...sent, ...unsent];
}

function decisionItem({ field, question, answer, by, why, unsure }: Decision): BrowserItem {
  return {
    text: `${column(field)} ${by.padEnd(7)} ${answer}`,
    details: [
      `${field}: ${question}`,
      `${answer}, by ${by}. ${why}`,
      ...(unsure ? [`Claude was unsure: ${unsure}`] : []),
    ],
  };
}
