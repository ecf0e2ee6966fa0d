/** Finds the values at a few ranks without sorting them all. */
import type { Exact } from '../../types/value.js';

/** Past these, or past so many rounds of unlucky pivots, a sort is quicker. */
const FEWEST_TO_SELECT = 32;
const MOST_SELECTIONS = 8;
const MOST_SELECTION_ROUNDS = 48;

/** Hoare's selection. It leaves nothing greater before the rank, and nothing less after it. */
function selectRank(values: Float64Array, rank: number): number {
  for (let first = 0, last = values.length - 1, round = 0; first < last; round++) {
    if (round === MOST_SELECTION_ROUNDS) return values.sort()[rank];
    const pivot = values[rank];
    let up = first;
    let down = last;
    while (up <= down) {
      while (values[up] < pivot) up++;
      while (values[down] > pivot) down--;
      if (up > down) break;
      const value = values[up];
      values[up++] = values[down];
      values[down--] = value;
    }
    if (down < rank) first = up;
    if (rank < up) last = down;
  }
  return values[rank];
}

/** Gives the double at a rank from 0. NaN comes last, and -0 before 0. */
export function rankedDoubles(values: readonly Exact[]): (rank: number) => number {
  const doubles = new Float64Array(values.length);
  let selections = values.length < FEWEST_TO_SELECT ? 0 : MOST_SELECTIONS;
  for (let at = 0; at < values.length; at++) {
    const value = (doubles[at] = Number(values[at]));
    if (Number.isNaN(value) || Object.is(value, -0)) selections = 0;
  }
  let sorted: Float64Array | undefined;
  return (rank) => (selections-- > 0 ? selectRank(doubles, rank) : (sorted ??= doubles.sort())[rank]);
}
