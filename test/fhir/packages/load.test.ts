import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { create } from 'tar';
import { describe, expect, it } from 'vitest';
import { loadPackages } from '../../../src/fhir/packages/load.js';
import { fileWith, folderWith } from '../../support/files.js';
import { profile } from '../../support/profiles.js';

const packageFiles = (name, version, dependencies = {}, at = '') => ({
  [`${at}package/package.json`]: { name, version, dependencies: { 'hl7.fhir.r4.core': '4.0.1', ...dependencies } },
  [`${at}package/profile.json`]: profile(`${name}-${version}`, 'Patient'),
  [`${at}package/example/other.json`]: profile('example', 'Patient'),
});
const cached = (name, version, dependencies) => packageFiles(name, version, dependencies, `${name}#${version}/`);
const cache = folderWith({
  ...cached('guide', '1.9.0'),
  ...cached('guide', '1.10.0'),
  ...cached('guide', '1.10.0-ballot'),
  ...cached('guide', '1.11.0-ballot'),
  ...cached('young', '0.1.0-ballot'),
  ...cached('upper', '1.0.0', { guide: '1.9.0', gone: '2.0.0' }),
});

function archive(files) {
  const cwd = folderWith(files);
  create({ cwd, file: join(cwd, 'a.tgz'), gzip: true, sync: true }, ['package']);
  return join(cwd, 'a.tgz');
}
const TGZ = archive(packageFiles('a', '1'));
const namesIn = async (...specs) => (await loadPackages(specs, { cache })).registry.profiles().map(({ name }) => name);

describe('--ig', () => {
  it.each([
    ['an archive', TGZ, 'a-1'],
    ['an unpacked package', folderWith(packageFiles('a', '1')), 'a-1'],
    [
      'a plain folder',
      folderWith({ 'deep/a.json': profile('a', 'Patient'), 'b.json': { resourceType: 'Patient' } }),
      'a',
    ],
    ['a file with a byte-order mark', fileWith('a.json', `\ufeff${JSON.stringify(profile('a', 'Patient'))}`), 'a'],
    ['a Bundle', fileWith('a.json', { resourceType: 'Bundle', entry: [{ resource: profile('a', 'Patient') }] }), 'a'],
    ['name#version', 'guide#1.9.0', 'guide-1.9.0'],
    ['the highest release that fits', 'guide#1.x', 'guide-1.10.0'],
    ['a release before any ballot', 'guide', 'guide-1.10.0'],
    ['a ballot that is asked for', 'guide#1.11.0-ballot', 'guide-1.11.0-ballot'],
    ['a ballot when there is no release', 'young', 'young-0.1.0-ballot'],
  ])('reads %s', async (_, spec, name) => {
    expect(await namesIn(spec)).toEqual([name]);
  });

  it('takes dependencies from the cache, and names the missing ones once', async () => {
    const { registry, findings } = await loadPackages(
      [archive(packageFiles('a', '1', { upper: '1.0.0', gone: '2.0.0' }))],
      { cache },
    );
    expect(registry.profiles().map((one) => one.package.name)).toEqual(['guide', 'upper', 'a']);
    expect(findings).toMatchObject([{ code: 'missing-dependency', message: expect.stringContaining(': gone#2.0.0.') }]);
  });

  it.each([
    ['hl7.fhir.au.core#2.0.0', 'https://packages.fhir.org/hl7.fhir.au.core/2.0.0'],
    ['hl7.fhir.au.core', 'https://packages.fhir.org/hl7.fhir.au.core/VERSION'],
  ])('says where to get %s', async (spec, url) => {
    await expect(loadPackages([spec], { cache })).rejects.toMatchObject({
      findings: [{ code: 'package-not-found', fix: expect.stringContaining(url) }],
    });
  });

  it('names a broken file of a package, and loads the rest', async () => {
    const { registry, findings } = await loadPackages(
      [archive({ ...packageFiles('a', '1'), 'package/bad.json': '{' })],
      { cache },
    );
    expect(registry.profiles()).toHaveLength(1);
    expect(findings).toMatchObject([{ code: 'definition-skipped', file: expect.stringContaining('bad.json') }]);
  });

  it.each([
    ['a version that is not cached', 'guide#3.0.0', 'package-not-found'],
    ['a path that is not there', 'no/such.tgz', 'package-not-found'],
    ['an archive that is cut short', fileWith('a.tgz', readFileSync(TGZ).subarray(0, 200)), 'unreadable-package'],
    ['an archive that is packed twice', fileWith('a.tgz', gzipSync(readFileSync(TGZ))), 'unreadable-package'],
    ['an archive that unpacks to too much', archive({ 'package/big.txt': ' '.repeat(200_000) }), 'package-too-large'],
    ['a folder that holds too much', folderWith({ 'big.json': ' '.repeat(200_000) }), 'package-too-large'],
    ['a file that defines nothing', fileWith('a.json', { resourceType: 'Patient' }), 'no-definitions'],
    [
      'a malformed profile',
      fileWith('a.json', profile('a', 'Patient', { name: { max: 'many' } })),
      'invalid-definition',
    ],
  ])('refuses %s', async (_, spec, code) => {
    await expect(loadPackages([spec], { cache, limit: 100_000 })).rejects.toMatchObject({
      findings: [{ code, file: spec }],
    });
  });
});
