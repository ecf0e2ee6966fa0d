import { SparkError, internalError } from '../../runtime/errors.js';

/** Whatever was thrown, as an error that may leave the package. */
export function toSparkError(error: unknown): SparkError {
  if (error instanceof SparkError) return error;
  const message = error instanceof Error ? error.message : String(error);
  if (/call stack size|too much recursion/i.test(message)) {
    const advice =
      'The statement is nested too deeply. Flatten its longest chain of operators, parentheses or subqueries.';
    return new SparkError('FAILED_TO_PARSE_TOO_COMPLEX', '54001', advice, { cause: error });
  }
  return internalError(message.replace(/\.$/, ''), error);
}

export async function guard<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw toSparkError(error);
  }
}

export function badArgument(parameter: string, expected: string, found: unknown): SparkError {
  const text =
    Object(found) === found
      ? Object.prototype.toString.call(found)
      : typeof found === 'string'
        ? `'${found}'`
        : String(found);
  return new SparkError('INVALID_PARAMETER_VALUE', '22023', `\`${parameter}\` must be ${expected}, but it is ${text}.`);
}

/** Checks an argument of a public method, for callers that have no type checker. */
export function check(valid: unknown, parameter: string, expected: string, found: unknown): asserts valid {
  if (!valid) throw badArgument(parameter, expected, found);
}
