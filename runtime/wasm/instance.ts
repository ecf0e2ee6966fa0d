/** Runs an emitted WASM module: the part of the WASM target that stays in JavaScript. */
import { type Vector, isViewed } from '../columns/batch.js';
import { failedIn } from '../errors.js';
import type { Compiled, Task } from '../execution/task.js';
import type { DataType } from '../types/data-type.js';
import type { Value } from '../types/value.js';
import { encodeValue, encodedBound, readSlot, writeInteger } from './codec.js';
import { Arena, type EngineMemory } from './memory.js';

/** Where a value lies in a record, and its NULL flag if it has one. */
export interface Slot {
  readonly offset: number;
  readonly width: number;
  readonly type: DataType;
  readonly flag?: number;
}

/** A call to a helper. Its arguments and result pass through slots of the context. With no result, it makes an error to throw. */
export interface HostCall {
  readonly helper: string;
  readonly args: readonly (Slot | { readonly data: unknown })[];
  readonly result?: Slot;
  readonly place?: string;
}

/** Each name is an export that takes the context's address, and for `run` a morsel's start and end. */
export type WasmStep = Readonly<
  | { call: string }
  | { run: string; input: number }
  | { run: string; rows: string }
  | { while: string; steps: readonly WasmStep[] }
>;

/** Offsets are into the context: one block of memory that holds the constants and the state of one run. */
export interface Manifest {
  readonly contextBytes: number;
  readonly steps: readonly WasmStep[];
  readonly hostCalls: readonly HostCall[];
  readonly parameters: readonly Slot[];
  /** Two addresses for each column of the batch being scanned: its data and its NULL flags. */
  readonly columns: number;
  /** The addresses of the first result row and of the end of the last. */
  readonly output: { readonly table: number; readonly rowBytes: number; readonly slots: readonly Slot[] };
}

type QueryExports = Record<string, (...args: number[]) => number>;

function readField(view: DataView, record: number, { offset, width, type, flag }: Slot): Value {
  return flag !== undefined && view.getUint8(record + flag) ? null : readSlot(view, record + offset, width, type);
}

function writeField(
  engine: EngineMemory,
  record: number,
  slot: Slot,
  value: Value,
  allocator: 'scratch' | 'lasting',
): void {
  const { width, type, flag } = slot;
  const at = record + slot.offset;
  if (flag !== undefined) engine.bytes[record + flag] = Number(value === null);
  if (value === null) engine.bytes.fill(0, at, at + width);
  else if (isViewed(type)) {
    const bytes = engine.kernels[allocator](encodedBound(value, type)) >>> 0;
    engine.view.setUint32(at, bytes, true);
    engine.view.setUint32(at + 4, encodeValue(engine.view, bytes, value, type), true);
  } else if (type.kind === 'bigint') writeInteger(engine.view, at, width, value as number);
  else encodeValue(engine.view, at, value, type);
}

/** The import through which a module reaches helpers. */
export function hostCaller(
  engine: () => EngineMemory,
  calls: readonly HostCall[],
  helpers: Record<string, (...args: never[]) => unknown>,
): (context: number, index: number) => void {
  return (context, index) => {
    const { helper, args, result, place } = calls[index];
    const values = args.map((arg) => ('data' in arg ? arg.data : readField(engine().view, context >>> 0, arg)));
    const value = helpers[helper](...(values as never[]));
    if (!result) throw place ? failedIn(value as Error, place) : value;
    writeField(engine(), context >>> 0, result, value as Value, 'scratch');
  };
}

export function wasmQuery(engine: EngineMemory, instance: WebAssembly.Exports, manifest: Manifest): Compiled {
  const exports = instance as QueryExports;
  return function* (output, parameters) {
    const arena = new Arena(engine);
    const context = arena.take(manifest.contextBytes);
    engine.bytes.fill(0, context, context + manifest.contextBytes);

    function enter(name: string, start = 0, end = 0): number {
      engine.kernels.beginMorsel(arena.address);
      return exports[name](context, start, end);
    }

    function drain(): void {
      const { table, rowBytes, slots } = manifest.output;
      const { view } = engine;
      const first = view.getUint32(context + table, true);
      const end = view.getUint32(context + table + 4, true);
      for (let row = first; row < end; row += rowBytes) output.push(slots.map((slot) => readField(view, row, slot)));
      view.setUint32(context + table + 4, first, true);
    }

    function* tasks(steps: readonly WasmStep[]): Generator<Task> {
      for (const step of steps) {
        if ('call' in step) enter(step.call);
        else if ('while' in step) while (enter(step.while)) yield* tasks(step.steps);
        else {
          yield {
            ...('input' in step ? { input: step.input } : { rows: enter(step.rows) }),
            run(start, end, columns) {
              (columns as Vector[]).forEach(({ data, nulls }, index) => {
                engine.view.setUint32(context + manifest.columns + 8 * index, data, true);
                engine.view.setUint32(context + manifest.columns + 8 * index + 4, nulls, true);
              });
              const stopped = enter(step.run, start, end);
              drain();
              return stopped;
            },
          };
        }
      }
    }

    try {
      enter('open');
      manifest.parameters.forEach((slot, index) => writeField(engine, context, slot, parameters[index], 'lasting'));
      yield* tasks(manifest.steps);
    } finally {
      exports.close(context);
      arena.release();
    }
  };
}
