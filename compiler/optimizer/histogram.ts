/** What share of a column's values, NULLs aside, equal a constant or lie below it. */
import type { DataType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { compareValues } from '../../runtime/values/order.js';
import type { Histogram } from '../plan/table.js';

/** How many bounds lie below the value, and how many are equal to it. */
function locate({ bounds }: Histogram, value: Value, type: DataType): { below: number; equal: number } {
  const orders = bounds.map((bound) => compareValues(bound, value, type));
  return { below: orders.filter((order) => order < 0).length, equal: orders.filter((order) => order === 0).length };
}

/** `distinct` is the count for the whole column. */
export function shareEqual(histogram: Histogram, value: Value, type: DataType, distinct: number): number {
  const { bounds } = histogram;
  const bins = bounds.length - 1;
  const { below, equal } = locate(histogram, value, type);
  // The first bound is no bin's end, so it does not count.
  const filled = equal - Number(below === 0 && equal > 0);
  if (filled > 1) return filled / bins;
  const inBin = histogram.distinct?.[Math.min(bins, Math.max(1, below)) - 1];
  if (inBin) return 1 / bins / inBin;
  // The values that fill no bin share what the frequent ones leave.
  const frequent = bounds.filter((bound, at) => at > 0 && (bound === bounds[at - 1] || bound === bounds[at + 1]));
  const rest = Math.max(1, bins - frequent.length) / bins / Math.max(1, distinct - new Set(frequent).size);
  return Math.min(rest, 2 / bins);
}

export function shareBelow(
  histogram: Histogram,
  value: Value,
  type: DataType,
  distinct: number,
  orEqual: boolean,
): number {
  const { bounds } = histogram;
  const bins = bounds.length - 1;
  const { below, equal } = locate(histogram, value, type);
  if (below > bins) return 1;
  if (equal > 0) {
    const own = shareEqual(histogram, value, type, distinct);
    const through = below === 0 ? own : (below + equal - 1) / bins;
    return orEqual ? through : Math.max(0, through - own);
  }
  if (below === 0) return 0;
  const [low, high] = [Number(bounds[below - 1]), Number(bounds[below])];
  const part = typeof value === 'string' ? NaN : (Number(value) - low) / (high - low);
  return (below - 1 + (Number.isNaN(part) ? 0.5 : part)) / bins;
}
