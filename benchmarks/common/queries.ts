import { readFileSync } from 'node:fs';
import type { Field } from './answers.js';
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

export const ddlOf = (columns: readonly Field[]): string =>
  columns.map(({ name, type }) => `${name} ${type}`).join(', ');

/** For DuckDB, puts double quotes around names in backticks, and around two names that it reserves and Spark does not. */
export const requoted = (sql: string): string =>
  sql.replace(/'[^']*'|`([^`]*)`|\b(at|returns)\b/gi, (text, name, word) =>
    (name ?? word) ? `"${name ?? word}"` : text,
  );

/** A setting of DuckDB's. Without it, ORDER BY with LIMIT would ask for other rows than it does in Spark. */
export const NULLS_AS_IN_SPARK = "SET default_null_order = 'nulls_first_on_asc_last_on_desc'";

/** Those of the queries that `only` names, by name or by place from 1. */
export function pick<Item extends Query>(queries: readonly Item[], only?: readonly string[]): Item[] {
  return (
    only?.map((word) => {
      const query = queries.find(({ name }, index) => word === name || word === `${index + 1}`);
      if (!query) throw new Error(`There is no query "${word}". Choose from 1 to ${queries.length}.`);
      return query;
    }) ?? [...queries]
  );
}
