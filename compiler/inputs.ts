/** Brings the batches of a source into the form that a target reads. */
import { type Batch, type Encoding, type Vector, isVector, standardWidth } from '../runtime/columns/batch.js';
import { toValues, toVector } from '../runtime/columns/convert.js';
import type { Input } from '../runtime/execution/scheduler.js';
import { sharedEngine } from '../runtime/wasm/engine.js';
import { Arena } from '../runtime/wasm/memory.js';
import type { ScanHints } from './plan/table.js';
import type { Scan } from './planner/physical.js';

export type Target = 'js' | 'wasm';

export function encodingOf(target: Target, { source, columns, output }: Scan, index: number): Encoding {
  const resident = source.encodings?.[columns[index]];
  if (!resident) return { width: standardWidth(output[index].type), hasNulls: output[index].nullable };
  return target === 'wasm' ? resident : { ...resident, dictionary: undefined };
}

async function* asValues({ source, columns: read, output }: Scan, hints: ScanHints): AsyncGenerator<Batch> {
  for await (const { length, columns } of source.scan(read, hints)) {
    const values = columns.map((column, index) =>
      isVector(column) ? (column.values?.() ?? toValues(sharedEngine(), column, length, output[index].type)) : column,
    );
    yield { length, columns: values };
  }
}

async function* asVectors(scan: Scan, hints: ScanHints): AsyncGenerator<Batch> {
  const arena = new Arena(sharedEngine());
  try {
    for await (const { length, columns } of scan.source.scan(scan.columns, hints)) {
      // Code that checks for NULLs needs flags to read, even where a batch has none.
      let zeros = 0;
      const vectors = columns.map((column, index): Vector => {
        const vector = isVector(column) ? column : toVector(arena, column, length, scan.output[index].type);
        if (vector.nulls || !encodingOf('wasm', scan, index).hasNulls) return vector;
        if (!zeros) {
          zeros = arena.take(length);
          arena.engine.bytes.fill(0, zeros, zeros + length);
        }
        return { ...vector, nulls: zeros };
      });
      yield { length, columns: vectors };
      arena.empty();
    }
  } finally {
    arena.release();
  }
}

export function inputFor(target: Target, scan: Scan, hints: () => ScanHints): Input {
  return () => (target === 'js' ? asValues : asVectors)(scan, hints());
}
