import { SparkError } from '../../errors.js';
import type { Exact } from '../../types/value.js';

export function averageOutOfRange(scale: number): SparkError {
  const message = `The average does not fit DECIMAL(38,${scale}). Use try_avg to get NULL, or average doubles.`;
  return new SparkError('NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION', '22003', message);
}

export function indexOutOfBounds(index: number, count: number): SparkError {
  const message = `An array of length ${count} has no index ${index}. Indexes count from 0; get() gives NULL instead.`;
  return new SparkError('INVALID_ARRAY_INDEX', '22003', message);
}

export function positionOutOfBounds(position: number, count: number): SparkError {
  const message = `An array of length ${count} has no position ${position}. Use try_element_at to get NULL.`;
  return new SparkError('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', '22003', message);
}

export function indexOfZero(): SparkError {
  return new SparkError('INVALID_INDEX_OF_ZERO', '22003', 'There is no position 0: the first is 1, and the last -1.');
}

/** Past about this length, V8 ends the process instead of throwing. */
export const MAX_ELEMENTS = 100_000_000;

export function tooManyElements(count: Exact): SparkError {
  const message = `The array would have ${count} elements, and the limit is ${MAX_ELEMENTS}.`;
  return new SparkError('COLLECTION_SIZE_LIMIT_EXCEEDED.PARAMETER', '54000', message);
}

export function comparatorGaveNull(): SparkError {
  const message = 'The lambda of array_sort gave NULL. It must give a number for every pair, NULL elements too.';
  return new SparkError('COMPARATOR_RETURNS_NULL', '22004', message);
}
