import { describe, expect, it } from 'vitest';
import { codesOf, visitForm } from '../support/forms.js';

describe('a row with a diagnosis of its own', () => {
  it.each([
    ['1=Ya; 2=Tidak; 9=Tidak tahu', '1', '2', '9'],
    ['p=Positif; n=Negatif; u=Tidak diketahui', 'p', 'n', 'u'],
    ['', 'Reaktif', 'Non reaktif', 'Belum diperiksa'],
  ])('with the options %j is sent for %s, and not for %s or %s', async (options, yes, no, unknown) => {
    const form = await visitForm([`x,,Condition,code,ICD-10,O13,,coded,,${options}`], { x: yes });
    expect([yes, no, unknown].map((x) => form.convert({ x }).all('Condition').length)).toEqual([1, 0, 0]);
    expect(codesOf(form.convert({ x: 'mungkin' }).findings)).toEqual(['not-yes-or-no']);
  });

  it('keeps answers that describe it', async () => {
    const form = await visitForm(['x,,Condition,code,ICD-10,O13,,coded,,0=Tidak; 1=Ringan; 2=Berat'], { x: '2' });
    expect(form.convert({ x: '2' }).all('Condition')[0].code.text).toBe('Berat');
  });

  it('makes no family history of a no', async () => {
    const form = await visitForm(['x,,FamilyMemberHistory,condition.code,ICD-10,O13,,boolean'], { x: 'ya' });
    expect(['ya', 'tidak'].map((x) => form.convert({ x }).all('FamilyMemberHistory').length)).toEqual([1, 0]);
  });
});

describe('a laboratory result', () => {
  it('is a number when its row has a unit, though half of its samples are words', async () => {
    const form = await visitForm(
      ['x,Hb (g/dL),Observation,,LOINC,718-7', 'y,Level (mg/L),Observation'],
      [{ y: 4 }, { y: 'Not detected' }],
    );
    expect(form.field('y')).toMatchObject({ path: 'valueQuantity', unit: 'mg/L' });
  });

  it('does not lose an unknown unit silently', async () => {
    const form = await visitForm(['x,Count (grains/spoon),Observation,,,,,numeric'], { x: 4 });
    expect(codesOf(form.findings, 'warning')).toContain('unknown-unit');
  });
});
