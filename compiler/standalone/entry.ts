/** The functions that a module exports. */
import { propertyKey, render } from '../emit/js/syntax.js';
import { type Use, exported, exportedOrNull } from './converters.js';
import type { ModuleQuery } from './query.js';

export type ResultForm = 'rows' | 'columns';

/** What a target adds to a module. */
export interface Backend {
  /** Top-level code. */
  readonly sections: readonly string[];
  /** Statements that read `tables` and `params`, and declare `rows`. */
  run(query: ModuleQuery): string[];
  readonly wasm?: Uint8Array<ArrayBuffer>;
}

/** A list with each item on lines of its own. */
export function listLines(open: string, items: readonly (readonly string[])[], close: string): string[] {
  if (items.length === 0) return [open + close];
  const lines = items.flatMap((item) => item.map((line, at) => `  ${line}${at === item.length - 1 ? ',' : ''}`));
  return [open, ...lines, close];
}

function resultLines({ result, bigint }: ModuleQuery, form: ResultForm, use: Use): string[] {
  const properties = result.map(({ name, type, nullable }, index) => {
    const value = (nullable ? exportedOrNull : exported)(`row[${index}]`, type, bigint, use);
    return [`${propertyKey(name)}: ${form === 'rows' ? value : `rows.map((row) => ${value})`}`];
  });
  return form === 'rows'
    ? listLines('return rows.map((row) => ({', properties, '}));')
    : listLines('return {', properties, '};');
}

/** A query's name may be that of a global or a helper, so its function has a longer one inside the module. */
export function entryText(query: ModuleQuery, backend: Backend, form: ResultForm, signature: string, use: Use): string {
  const body = [...backend.run(query), ...resultLines(query, form, use)];
  const keyword = backend.wasm ? 'async function' : 'function';
  if (query.name === 'default') return render([{ head: `export default ${keyword} ${signature}`, body }]).join('\n');
  const inner = `${query.name}_entry`;
  return render([`export { ${inner} as ${query.name} };`, { head: `${keyword} ${inner}${signature}`, body }]).join(
    '\n',
  );
}
