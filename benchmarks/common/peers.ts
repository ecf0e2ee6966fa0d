/** Libraries that only benchmarks need. They are installed into the cache on first use. */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { run } from '../oracles/python.js';
import { cachedFolder } from './paths.js';

const PLATFORM = `${process.platform}-${process.arch}${{ linux: '-gnu', win32: '-msvc' }[process.platform as string] ?? ''}`;

const PACKAGES = {
  alasql: ['alasql@4.19.1'],
  arquero: ['arquero@8.0.3'],
  // The add-on asks for Node 22, so under Node 20, where it works too, npm installs it only when it is named.
  'nodejs-polars': ['nodejs-polars@0.25.2', `nodejs-polars-${PLATFORM}@0.25.2`],
};

export function installPeer(name: keyof typeof PACKAGES): Promise<string> {
  const flags = ['--no-audit', '--no-fund', '--omit=peer', '--loglevel=error'];
  return cachedFolder(`peers/${PACKAGES[name][0]}`, (prefix) =>
    run('npm', ['install', '--prefix', prefix, ...flags, ...PACKAGES[name]]),
  );
}

export async function peer<T>(name: keyof typeof PACKAGES): Promise<T> {
  const { resolve } = createRequire(join(await installPeer(name), 'package.json'));
  return (await import(pathToFileURL(resolve(name)).href)) as T;
}
