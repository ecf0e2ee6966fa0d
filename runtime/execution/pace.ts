import { MORSEL_ROWS } from './task.js';

const FIRST_STEP_ROWS = 32;
const LONGEST_STEP_MS = 5;

/** One row may cost a whole nested loop, so a morsel is run in steps, which grow for as long as they are quick. */
export class Pace {
  private rows = FIRST_STEP_ROWS;

  /** The start and end of each step. One is timed until the next is asked for. */
  *steps(start: number, end: number): Generator<readonly [number, number]> {
    for (let from = start, to; from < end; from = to) {
      const began = performance.now();
      yield [from, (to = Math.min(end, from + this.rows))];
      const wasQuick = performance.now() - began < LONGEST_STEP_MS;
      this.rows = wasQuick ? Math.min(MORSEL_ROWS, 4 * this.rows) : Math.ceil(this.rows / 2);
    }
  }
}
