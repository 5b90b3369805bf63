import type { Finding } from '../finding.js';

const LAYERS = [
  'schema',
  'references',
  'mandatory-fields',
  'traceability',
  'terminology',
  'values',
  'coverage',
] as const;

/** `static` is the check that needs no record. */
export type Layer = (typeof LAYERS)[number] | 'static';

export interface LayerFinding extends Finding {
  layer: Layer;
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
