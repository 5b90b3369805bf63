import type { Finding } from '../finding.js';

const LAYERS = [
  'schema',
  'references',
  'mandatory-fields',
  'traceability',
  'terminology',
  'values',
  'coverage',
  'plausibility',
] as const;

/** `static` is the check that needs no record. */
export type Layer = (typeof LAYERS)[number] | 'static';

export interface LayerFinding extends Finding {
  layer: Layer;
}

/** What is readable and valid, and cannot be true or may not be. */
const IMPLAUSIBLE = [
  'implausible-value',
  'dates-out-of-order',
  'date-in-future',
  'date-may-be-shifted',
  'placeholder-date',
  'placeholder-identifier',
  'not-a-finding',
  'identifier-of-another',
  'identifier-spelled-twice',
  'details-differ',
  'patient-doubled',
];

/** The layer of what the converter itself says. */
export function layerOfConversion({ code }: Finding): Layer {
  return code === 'required-field-empty' ? 'mandatory-fields' : IMPLAUSIBLE.includes(code) ? 'plausibility' : 'values';
}

export function inLayer(layer: Layer, findings: readonly Finding[]): LayerFinding[] {
  return findings.map((finding) => ({ ...finding, layer }));
}

export interface LayerSummary {
  layer: number;
  name: Layer;
  /** False when an earlier error, or the want of records, kept the layer from running. */
  ran: boolean;
  errors: number;
  warnings: number;
}

export function summariseLayers(findings: readonly (Finding & { layer?: Layer })[], ran: boolean): LayerSummary[] {
  return LAYERS.map((name, index) => {
    const total = (severity: string): number =>
      findings.filter((finding) => finding.layer === name && finding.severity === severity).length;
    return { layer: index + 1, name, ran, errors: total('error'), warnings: total('warning') };
  });
}
