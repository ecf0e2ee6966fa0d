/** The errors that arithmetic and casts raise while a query runs. */
import { SparkError } from '../errors.js';
import type { Exact } from '../types/value.js';
import { decimalText } from './number-text.js';

export function arithmeticOverflow(type: string): SparkError {
  return new SparkError('ARITHMETIC_OVERFLOW', '22003', `The result does not fit ${type}.`);
}

export function smallIntegerOverflow(type: string): SparkError {
  return new SparkError('BINARY_ARITHMETIC_OVERFLOW', '22003', `The result does not fit ${type}.`);
}

export function decimalOverflow(type: string): SparkError {
  return new SparkError('NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION', '22003', `The result does not fit ${type}.`);
}

export function intervalOverflow(type: string): SparkError {
  return new SparkError('INTERVAL_ARITHMETIC_OVERFLOW.WITH_SUGGESTION', '22015', `The result does not fit ${type}.`);
}

export function datetimeOverflow(type: string): SparkError {
  return new SparkError('DATETIME_OVERFLOW', '22008', `The result does not fit ${type}.`);
}

export function zeroDivisor(condition: string, lenient: string): SparkError {
  return new SparkError(condition, '22012', `The divisor is zero. ${lenient} gives NULL for that.`);
}

export function castOverflow(value: Exact, scale: number, type: string): SparkError {
  const message = `${decimalText(value, scale)} does not fit ${type}. try_cast gives NULL for that.`;
  const condition = type.startsWith('DECIMAL') ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION' : 'CAST_OVERFLOW';
  return new SparkError(condition, '22003', message);
}

export function decimalTextOverflow(text: string, type: string): SparkError {
  const condition =
    Math.abs(Number(text)) >= 1e38 ? 'NUMERIC_OUT_OF_SUPPORTED_RANGE' : 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION';
  return new SparkError(condition, '22003', `'${text}' does not fit ${type}. try_cast gives NULL for that.`);
}

export function castInvalidInput(value: string | number, type: string): SparkError {
  return new SparkError(
    'CAST_INVALID_INPUT',
    '22018',
    `'${value}' is not a valid ${type}. try_cast gives NULL for that.`,
  );
}

export function userError(message: string | null): SparkError {
  return new SparkError('USER_RAISED_EXCEPTION', 'P0001', String(message));
}
