import binaryen from 'binaryen';
import { runtimeBinary } from '../../../runtime/wasm/engine.js';
import type { Program } from '../../ir/nodes.js';
import { FEATURES, type WasmCode, addProgram } from './emit.js';
import { Assembly } from './frame.js';

/** What the JavaScript half of the runtime calls. */
const HOST_EXPORTS = ['memory', 'newArena', 'take', 'releaseArena', 'beginMorsel', 'scratch', 'lasting'];

// Binaryen's declarations give the features to a function that does not exist.
const readBinary = binaryen.readBinary as typeof binaryen.readBinaryWithFeatures;

/** One self-contained binary: the program, and only as much of the runtime as it reaches. */
export function linkWasm(program: Program): WasmCode & { readonly binary: Uint8Array } {
  const module = readBinary(runtimeBinary(), FEATURES);
  try {
    const exports = Array.from({ length: module.getNumExports() }, (_, index) =>
      binaryen.getExportInfo(module.getExportByIndex(index)),
    );
    for (const { name } of exports) if (!HOST_EXPORTS.includes(name)) module.removeExport(name);
    const assembly = new Assembly(module, (name, parameters, result) => {
      if (name !== 'call') return exports.find((kernel) => kernel.name === name)!.value;
      module.addFunctionImport(name, 'host', name, parameters, result);
      return name;
    });
    const manifest = addProgram(assembly, program);
    module.optimize();
    return { manifest, helpers: assembly.helpers, binary: module.emitBinary() };
  } finally {
    module.dispose();
  }
}
