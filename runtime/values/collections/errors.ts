import { SparkError } from '../../errors.js';

export function averageOutOfRange(scale: number): SparkError {
  const message = `The average does not fit DECIMAL(38,${scale}). Use try_avg to get NULL, or average doubles.`;
  return new SparkError('NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION', '22003', message);
}
