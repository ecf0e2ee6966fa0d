/** Writes a query out as a module that imports nothing. */
import { runToEnd } from '../../runtime/execution/task.js';
import { readInputParameter, readInputTable } from '../../runtime/standalone/inputs.js';
import { loadWasmRunner } from '../../runtime/standalone/wasm.js';
import type { Field } from '../../runtime/types/data-type.js';
import { uniqueNames } from '../../runtime/types/unique-names.js';
import { emitJs } from '../emit/js/emit.js';
import { type Line, literal, propertyKey, quote, render } from '../emit/js/syntax.js';
import type { Target } from '../inputs.js';
import type { Scan } from '../planner/physical.js';
import type { PreparedQuery } from '../prepared-query.js';
import type { Generated } from '../templates.js';
import { type Use, exported, importer } from './converters.js';
import { declarations } from './declarations.js';
import { pickRuntime } from './pick-runtime.js';

export interface CompiledModule {
  readonly js: string;
  readonly dts: string;
  readonly wasm?: Uint8Array;
}

/** The query's own code, and what to call with inputs and parameters to get its rows. */
interface Core {
  readonly source: string;
  readonly prelude: readonly Line[];
  run(inputs: string, parameters: string): string;
  readonly wasm?: Uint8Array;
}

function jsCore({ program }: Generated, use: Use): Core {
  const { source, helpers } = emitJs(program);
  helpers.forEach(use);
  return { source, prelude: [], run: (inputs, parameters) => `${use(runToEnd)}(query, ${inputs}, ${parameters})` };
}

async function wasmCore({ program, scans }: Generated, name: string, use: Use): Promise<Core> {
  const { manifest, helpers, binary } = (await import('../emit/wasm/link.js')).linkWasm(program);
  const types = scans.map(({ output }) => output.map(({ type }) => type));
  const source = [
    `const WASM_MANIFEST = ${literal(manifest)};`,
    `const WASM_INPUT_TYPES = ${literal(types)};`,
    'let wasmRunner;',
  ];
  const url = `new URL(${quote(`./${encodeURIComponent(name)}.wasm`)}, import.meta.url)`;
  const load = `${use(loadWasmRunner)}(${url}, WASM_MANIFEST, { ${Object.values(helpers).map(use).join(', ')} }, WASM_INPUT_TYPES)`;
  const prelude = [`wasmRunner ??= await ${load};`];
  return {
    source: source.join('\n'),
    prelude,
    run: (inputs, parameters) => `wasmRunner(${inputs}, ${parameters})`,
    wasm: binary,
  };
}

/** The columns that the scans read, by table, so that each is converted once. */
function tablesRead(scans: readonly Scan[]): Map<string, Field[]> {
  const tables = new Map<string, Field[]>();
  for (const { name, source, columns } of scans) {
    tables.set(name, [...new Set([...(tables.get(name) ?? []), ...columns.map((column) => source.fields[column])])]);
  }
  return tables;
}

function inputLines(scans: readonly Scan[], tables: ReadonlyMap<string, readonly Field[]>, use: Use): Line[] {
  const names = [...tables.keys()];
  const reads = [...tables].flatMap(([name, fields], index) => [
    `const table${index} = ${use(readInputTable)}(tables, ${quote(name)}, [`,
    ...fields.map((field) => `  [${quote(field.name)}, ${importer(field.type, use)}],`),
    ']);',
  ]);
  const inputs = scans.map(({ name, source, columns }) => {
    const table = `table${names.indexOf(name)}`;
    const places = columns.map((column) => tables.get(name)!.indexOf(source.fields[column]));
    if (places.length === tables.get(name)!.length && places.every((place, index) => place === index)) return table;
    return `{ length: ${table}.length, columns: [${places.map((place) => `${table}.columns[${place}]`).join(', ')}] }`;
  });
  return [...reads, `const inputs = [${inputs.join(', ')}];`];
}

export async function compileModule(
  query: PreparedQuery,
  { target, name }: { target: Target; name: string },
): Promise<CompiledModule> {
  const needed = new Set<string>();
  const use: Use = (helper) => (needed.add(helper.name), helper.name);
  const generated = query.generate(target);
  const core = target === 'js' ? jsCore(generated, use) : await wasmCore(generated, name, use);
  const tables = tablesRead(generated.scans);
  const parameters = generated.program.parameters.map((parameter) => ({ ...parameter, nullable: true }));
  const bigint = query.context.sql.settings.get('carbide.bigint')?.toLowerCase() === 'true';

  const values = parameters.map(
    (one) => `${use(readInputParameter)}(params, ${quote(one.name)}, ${importer(one.type, use)})`,
  );
  const result = uniqueNames(query.fields).map((unique, index) => ({ ...query.fields[index], name: unique }));
  const properties = result.map(({ name: column, type }, index) => {
    const [cell, value] = [`row[${index}]`, exported(`row[${index}]`, type, bigint, use)];
    return `${propertyKey(column)}: ${value === cell ? cell : `${cell} === null ? null : ${value}`},`;
  });
  const body = [
    ...core.prelude,
    ...inputLines(generated.scans, tables, use),
    `const rows = ${core.run('inputs', `[${values.join(', ')}]`)};`,
    'return rows.map((row) => ({',
    ...properties.map((property) => `  ${property}`),
    '}));',
  ];
  const entry = render([
    { head: `export default ${target === 'wasm' ? 'async ' : ''}function (tables, params)`, body },
  ]).join('\n');
  const parts = [
    '// Compiled from SQL by Carbide.',
    entry,
    core.source,
    '// What follows is the part of the runtime that this query uses.',
    pickRuntime(needed),
  ];
  const dts = declarations({ tables, parameters, result, bigint, isAsync: target === 'wasm' });
  return { js: `${parts.join('\n\n')}\n`, dts, wasm: core.wasm };
}
