import type { Batch } from '../columns/batch.js';
import type { Value } from '../types/value.js';
import { type Compiled, MORSEL_ROWS } from './task.js';

/** Opens one scan, with columns in the form that the query's target reads. */
export type Input = () => AsyncIterable<Batch> | Iterable<Batch>;

/** Runs each pipeline a morsel at a time, and hands over result rows as they come. Ending early frees everything. */
export async function* schedule(query: Compiled, inputs: readonly Input[]): AsyncGenerator<Value[][]> {
  const output: Value[][] = [];
  for (const task of query(output, [])) {
    const batches = task.input === undefined ? [{ length: task.rows!, columns: [] }] : inputs[task.input]();
    scan: for await (const { length, columns } of batches) {
      for (let start = 0; start < length; start += MORSEL_ROWS) {
        const stopped = task.run(start, Math.min(length, start + MORSEL_ROWS), columns);
        if (output.length > 0) yield output.splice(0);
        if (stopped) break scan;
      }
    }
  }
}
