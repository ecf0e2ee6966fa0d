// Spark's golden-file format: header lines, then for each statement its text, its schema and its output.
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

export const NO_COLUMNS = 'struct<>';
export const IS_QUERY =
  /^(?:\s|--.*\n)*(?:\(|(?:select|values|table|from|with)\b)(?![^]*\binsert\s+(?:into|overwrite)\b)/i;

/** The .sql.out files at or under a path. */
export function goldenFiles(path) {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true }).filter((name) => name.endsWith('.sql.out'));
  return names.sort().map((name) => join(path, name));
}

/** A statement that is not answered yet has no schema and no output. */
export function parseGolden(text) {
  const [header, ...blocks] = text.split(/^-- !query\n/m);
  const settings = [...header.matchAll(/^--SET (.*?)=(.*)/gm)].map(([, key, value]) => [key, value]);
  let line = header.split('\n').length;
  return {
    header,
    settings: { 'spark.sql.session.timeZone': 'America/Los_Angeles', ...Object.fromEntries(settings) },
    trim: /^--TRIM/m.test(header),
    statements: blocks.map((block) => {
      const [sql, schema, output] = block.split(/^-- !query (?:schema|output)\n/m);
      const statement = { line, sql: sql.trim(), schema: schema?.trim(), output: output?.trimEnd() };
      line += block.split('\n').length;
      return statement;
    }),
  };
}

export function printGolden({ header, statements }) {
  const blocks = statements.map(
    ({ sql, schema, output }) => `-- !query\n${sql}\n-- !query schema\n${schema}\n-- !query output\n${output}\n`,
  );
  return header + blocks.join('\n\n');
}

export const schemaText = (fields) => `struct<${fields.map(({ name, type }) => `${name}:${type}`).join(',')}>`;

export const errorText = (condition) => `{\n  "errorClass" : ${JSON.stringify(condition)}\n}`;

/** The condition in an error's output. Errors that Spark has not named yet have none. */
export const conditionIn = (output) => /"errorClass" : "([A-Z][\w.]*)"/.exec(output)?.[1];
