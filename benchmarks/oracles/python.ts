import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../common/paths.js';

export const VERSIONS = {
  duckdb: '1.5.5',
  'duckdb-extension-tpch': '1.5.5',
  pyarrow: '26.0.1',
  pyspark: '4.1.4',
  'tpcgen-cli': '4.0.0',
  'tpchgen-cli': '4.0.0',
};

/** The path of a program in the project's Python environment, after installing the packages that it needs. */
export function pythonTool(program: string, ...packages: (keyof typeof VERSIONS)[]): string {
  const environment = join(CACHE, 'venv');
  const python = join(environment, 'bin', 'python');
  if (!existsSync(python)) run('python3', ['-m', 'venv', environment]);
  const pins = packages.map((name) => `${name}==${VERSIONS[name]}`);
  run(python, ['-m', 'pip', 'install', '--quiet', '--disable-pip-version-check', ...pins]);
  return join(environment, 'bin', program);
}

/** Runs a program with all of its output on standard error, which keeps standard output for results. */
export function run(program: string, args: readonly string[]): void {
  execFileSync(program, args, { stdio: ['ignore', 2, 2] });
}
