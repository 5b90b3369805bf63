import { v5 } from 'uuid';
import { describe, expect, it } from 'vitest';
import { codesOf, NIK, OTHER_NIK, ROWS, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const form = await visitForm([ROWS.weight], { bb: 52 });
const idsOf = ({ bundle }) => bundle.entry.map(({ resource }) => resource.id);
const derived = (...parts) => v5(JSON.stringify(parts), v5('urn:fhirloom', v5.URL));

describe('ids', () => {
  it('derive from template, record key and resource name, in a way that can never change', () => {
    expect(idsOf(form.convert({ bb: 52 }))).toEqual([
      derived('patient', 'https://fhir.kemkes.go.id/id/nik', NIK),
      derived('form', 'r1', 'urn:uuid:encounter'),
      derived('form', 'r1', 'urn:uuid:observation-bb'),
    ]);
  });

  it('make a Bundle safe to send twice', () => {
    const { bundle } = form.convert({ bb: 52 });
    expect(bundle.type).toBe('transaction');
    for (const { fullUrl, resource, request } of bundle.entry) {
      expect(request).toEqual({ method: 'PUT', url: `${resource.resourceType}/${resource.id}` });
      expect(fullUrl).toBe(`urn:uuid:${resource.id}`);
    }
  });

  it("survive an edit of the record, also Kobo's change of _uuid", () => {
    const edited = form.convert({ bb: 53, _uuid: 'r9', 'meta/rootUuid': 'uuid:r1' });
    expect(idsOf(edited)).toEqual(idsOf(form.convert({ bb: 52 })));
  });

  it('of a Patient follow the person, and all others the record', () => {
    const [first, second] = [idsOf(form.convert({})), idsOf(form.convert({ _uuid: 'r2' }))];
    expect(first.map((id, at) => id === second[at])).toEqual([true, false, false]);
    expect(idsOf(form.convert({ nik: OTHER_NIK }))[0]).not.toBe(first[0]);
  });

  it('rest on patient and visit date when the form has no id', async () => {
    const { convert } = await weave(
      [...VISIT_ROWS, ROWS.weight],
      [{ nik: NIK, nama: 'A', tanggal: '2024-03-05', bb: 1 }],
    );
    const on = (tanggal, bb) => idsOf(convert({ nik: NIK, tanggal, bb }))[1];
    expect(on('2024-03-05', 1)).toBe(on('5 Maret 2024', 2));
    expect(on('2024-03-05', 1)).not.toBe(on('2024-03-06', 1));
  });

  it("never rest on a family's card", async () => {
    const rows = [
      'no_kk,,Patient,identifier.value,https://example.org/kk',
      'no_rm,,Patient,identifier.value,https://example.org/mrn',
      ROWS.date,
    ];
    const { convert } = await weave(rows, [{ no_kk: '1', no_rm: '2', tanggal: '2024-03-05' }]);
    const [first, second] = ['2', '3'].map((no_rm) => idsOf(convert({ no_kk: '1', no_rm, tanggal: '2024-03-05' }))[1]);
    expect(first).not.toBe(second);
  });

  it('rest on a hash, with a warning, when nothing names the record', async () => {
    const { convert } = await weave([ROWS.name], [{ nama: 'A' }]);
    expect(codesOf(convert({ nama: 'A' }).findings)).toContain('no-record-key');
    expect(idsOf(convert({ nama: 'A' }))).not.toEqual(idsOf(convert({ nama: 'B' })));
  });
});
