/** Loads the `.wasm` file of a compiled module, and calls it through the ABI that any other host would use. */
import type { Value } from '../types/value.js';
import { outOfMemory } from '../wasm/memory.js';
import { type InputTable, type WantedColumn, importColumn, openInputTable } from './inputs.js';
import { type ColumnLayout, isBitSet, packBits } from './layouts.js';

export interface ModuleExports {
  readonly memory: WebAssembly.Memory;
  readonly out_of_memory: WebAssembly.Global;
  allocate(bytes: number): number;
  reset(): void;
}

export type WasmSource = WebAssembly.Module | BufferSource | URL;

/** A table on its way in: its length, then each column's values and layout. */
export type LaidTable = readonly [length: number, columns: readonly (readonly [readonly Value[], ColumnLayout])[]];

async function fetchWasmBytes(url: URL): Promise<BufferSource> {
  if (url.protocol === 'file:') {
    // Named at run time, so that bundlers for the browser do not look for it.
    const nodeModule = 'node:fs/promises';
    const files = (await import(nodeModule)) as { readFile(url: URL): Promise<BufferSource> };
    return files.readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Cannot load ${url.href}: status ${response.status}.`);
  return response.arrayBuffer();
}

/** `mark` names an export that only this module's own `.wasm` file has: another would give wrong rows in silence. */
export async function instantiateModule(source: WasmSource, mark: string, host: object): Promise<ModuleExports> {
  const code = source instanceof URL ? await fetchWasmBytes(source) : source;
  const module = code instanceof WebAssembly.Module ? code : await WebAssembly.compile(code as BufferSource);
  if (!WebAssembly.Module.exports(module).some(({ name }) => name === mark)) {
    throw new Error('This .wasm file was not compiled together with this module.');
  }
  return (await WebAssembly.instantiate(module, { host } as never)).exports as unknown as ModuleExports;
}

export function layTable(
  tables: object | undefined,
  name: string,
  wanted: readonly (readonly [ColumnLayout, ...WantedColumn])[],
): LaidTable {
  const table: InputTable = openInputTable(
    tables,
    name,
    wanted.map(([, ...column]) => column),
  );
  const columns = wanted.map(([layout, column, , fromArrow], index) => {
    const cells = table.columns[index];
    // Such an array can hold only valid values, unless they stand for dates.
    const isReady = !fromArrow && layout.Numbers && cells instanceof layout.Numbers;
    return [isReady ? (cells as Value[]) : importColumn(table, column, index), layout] as const;
  });
  return [table.length, columns];
}

/** Runs the exported query `name`. `fail` gives the error that a code stands for. */
export function callModule(
  exports: ModuleExports,
  name: string,
  tables: readonly LaidTable[],
  results: readonly ColumnLayout[],
  fail?: (code: number) => unknown,
): Value[][] {
  const { memory, allocate, reset } = exports;
  const place = ({ buffer, byteLength }: ArrayBufferView): number => {
    const address = allocate(byteLength) >>> 0;
    new Uint8Array(memory.buffer).set(new Uint8Array(buffer, 0, byteLength), address);
    return address;
  };
  try {
    const words = tables.flatMap(([length, columns]) => [
      length,
      ...columns.flatMap(([values, layout]) => {
        const [first, second = 0] = layout.pack(values).map(place);
        return [values.includes(null) ? place(packBits(values, (value) => value !== null)) : 0, first, second];
      }),
    ]);
    const output = allocate(4 + 12 * results.length) >>> 0;
    const run = (exports as unknown as Record<string, (input: number, output: number) => number>)[name];
    const code = run(place(new Uint32Array(words)), output);
    if (code) throw fail!(code);

    const view = new DataView(memory.buffer);
    const word = (index: number): number => view.getUint32(output + 4 * index, true);
    const readers = results.map((layout, column) => {
      const validity = word(3 * column + 1);
      const read = layout.reader(view, word(3 * column + 2), word(3 * column + 3), word(0));
      return (row: number): Value => (validity && !isBitSet(view, validity, row) ? null : read(row));
    });
    return Array.from({ length: word(0) }, (_, row) => readers.map((read) => read(row)));
  } catch (error) {
    throw exports.out_of_memory.value ? outOfMemory() : error;
  } finally {
    reset();
  }
}
