import type { Batch } from '../columns/batch.js';
import { SparkError } from '../errors.js';
import type { Value } from '../types/value.js';
import { takeReports } from './reports.js';
import { type Compiled, MORSEL_ROWS } from './task.js';

/** Opens one scan, with columns in the form that the query's target reads. */
export type Input = () => AsyncIterable<Batch> | Iterable<Batch>;

/** Is told what happens in the gaps between calls into generated code. It ends the query by throwing. */
export interface Supervisor {
  readonly signal?: AbortSignal;
  onReport(topic: number, value: number): void;
  afterMorsel(rows: number): void;
}

/** Timers and input get a turn at least this often. */
const LONGEST_TURN_MS = 40;

function checkAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted)
    throw new SparkError('OPERATION_CANCELED', 'HY008', 'The query was cancelled.', { cause: signal.reason });
}

function nextTurn(): Promise<void> {
  return new Promise((resume) => (globalThis.setImmediate ?? setTimeout)(resume));
}

/** Runs each pipeline a morsel at a time, and hands over result rows as they come. Ending early frees everything. */
export async function* schedule(
  query: Compiled,
  inputs: readonly Input[],
  supervisor: Supervisor,
): AsyncGenerator<Value[][]> {
  const output: Value[][] = [];
  const deliverReports = (): void => takeReports().forEach(([topic, value]) => supervisor.onReport(topic, value));
  let turnEnds = performance.now() + LONGEST_TURN_MS;
  try {
    checkAborted(supervisor.signal);
    for (const task of query(output, [])) {
      deliverReports();
      const batches = task.input === undefined ? [{ length: task.rows!, columns: [] }] : inputs[task.input]();
      scan: for await (const { length, columns } of batches) {
        for (let start = 0; start < length; start += MORSEL_ROWS) {
          const end = Math.min(length, start + MORSEL_ROWS);
          let stopped: unknown;
          try {
            stopped = task.run(start, end, columns);
          } finally {
            deliverReports();
          }
          supervisor.afterMorsel(end - start);
          if (output.length > 0) yield output.splice(0);
          if (performance.now() > turnEnds) {
            await nextTurn();
            turnEnds = performance.now() + LONGEST_TURN_MS;
          }
          checkAborted(supervisor.signal);
          if (stopped) break scan;
        }
      }
    }
  } finally {
    deliverReports();
  }
}
