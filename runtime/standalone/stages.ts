import { MORSEL_ROWS } from '../execution/task.js';
import type { Value } from '../types/value.js';
import type { InputTable } from './inputs.js';

/** A `Task` of a compiled module, which reads the caller's table where it lies. */
interface Stage {
  readonly input?: number;
  readonly rows?: number;
  run(start: number, end: number, ...table: Partial<[InputTable['columns'], InputTable['rows'], unknown]>): unknown;
}

export function runStages(
  stages: (output: Value[][], parameters: readonly Value[]) => Iterable<Stage>,
  inputs: readonly InputTable[],
  parameters: readonly Value[],
): Value[][] {
  const output: Value[][] = [];
  for (const stage of stages(output, parameters)) {
    const { length = stage.rows!, columns, rows, importCell } = inputs[stage.input!] ?? {};
    for (let start = 0; start < length; start += MORSEL_ROWS) {
      if (stage.run(start, Math.min(length, start + MORSEL_ROWS), columns, rows, importCell)) break;
    }
  }
  return output;
}
