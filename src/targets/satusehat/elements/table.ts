import { ADMINISTRATIVE } from './administrative.js';
import { CLINICAL } from './clinical.js';
import { MEDICINES } from './medicines.js';
import type { TypeRules } from './type-rules.js';

export const ELEMENT_RULES: Readonly<Record<string, TypeRules>> = { ...CLINICAL, ...MEDICINES, ...ADMINISTRATIVE };
