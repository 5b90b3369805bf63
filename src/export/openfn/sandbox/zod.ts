/**
 * Stands in for zod, which is several times the converter's size. Modules declare their schemas as they load, but
 * the export has parsed all that the job holds. So a schema can be declared, and not used.
 */
export const z: unknown = new Proxy(() => {}, {
  apply: () => z,
  get: (_target, name) => {
    if (/parse/i.test(String(name))) throw new Error('An exported job cannot parse with a schema.');
    return z;
  },
});
