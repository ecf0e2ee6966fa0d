/** Loads and runs the `.wasm` file of a compiled module, which holds the query and the runtime that it uses. */
import { toVector } from '../columns/convert.js';
import { runToEnd } from '../execution/task.js';
import type { DataType } from '../types/data-type.js';
import type { Value } from '../types/value.js';
import { type Manifest, hostCaller, wasmQuery } from '../wasm/instance.js';
import { Arena, EngineMemory, outOfMemory } from '../wasm/memory.js';
import type { InputTable } from './inputs.js';

export type WasmRunner = (inputs: readonly InputTable[], parameters: readonly Value[]) => Value[][];

async function fetchWasmBytes(url: URL): Promise<BufferSource> {
  if (url.protocol === 'file:') {
    // Named at run time, so that bundlers for the browser do not look for it.
    const nodeModule = 'node:fs/promises';
    const files = (await import(/* @vite-ignore */ nodeModule)) as { readFile(url: URL): Promise<BufferSource> };
    return files.readFile(url);
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Cannot load ${url.href}: status ${response.status}.`);
  return response.arrayBuffer();
}

/** `types` has those of each input's columns. */
export async function loadWasmRunner(
  url: URL,
  manifest: Manifest,
  helpers: Record<string, (...args: never[]) => unknown>,
  types: readonly (readonly DataType[])[],
): Promise<WasmRunner> {
  const host = { outOfMemory, call: hostCaller(() => engine, manifest.hostCalls, helpers) };
  const { instance } = await WebAssembly.instantiate(await fetchWasmBytes(url), { host });
  const engine: EngineMemory = new EngineMemory(instance.exports);
  const compiled = wasmQuery(engine, instance.exports, manifest);
  return (inputs, parameters) => {
    const arena = new Arena(engine);
    try {
      const batches = inputs.map(({ length, columns }, input) => ({
        length,
        columns: columns.map((values, index) => {
          const vector = toVector(arena, values, length, types[input][index]);
          // The flags follow the data, also where none is set.
          return { ...vector, nulls: vector.data + length * vector.width };
        }),
      }));
      return runToEnd(compiled, batches, parameters);
    } finally {
      arena.release();
    }
  };
}
