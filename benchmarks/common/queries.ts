import { readFileSync } from 'node:fs';
import { filesIn } from './paths.js';

export interface Query {
  readonly name: string;
  readonly sql: string;
}

/** The .sql files of a folder, or those that `only` names, as `q14a` or `14a`. */
export function readQueries(folder: string, only?: readonly string[]): Query[] {
  const files = filesIn(folder, '.sql');
  const names = only?.map((name) => (files.has(name) ? name : `q${name}`)) ?? [...files.keys()];
  return names.map((name) => {
    const file = files.get(name);
    if (!file) throw new Error(`There is no ${name}.sql in ${folder}.`);
    return { name, sql: readFileSync(file, 'utf8').replace(/[\s;]+$/, '') };
  });
}

export const quoted = (text: string): string => `'${text.replaceAll("'", "''")}'`;
