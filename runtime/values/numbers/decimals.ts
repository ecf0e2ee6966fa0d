/** The slow paths of decimal arithmetic, for values whose intermediates pass 128 bits or a double's precision. */
import type { Exact } from '../../types/value.js';
import { addExact, divideExact, mulDivExact, multiplyExact, remainderExact, toExact } from '../exact.js';
import { decimalText, parseDecimal } from '../number-text.js';

function timesPowerOfTen(value: Exact, exponent: number): Exact {
  return exponent > 0 ? toExact(BigInt(value) * 10n ** BigInt(exponent)) : value;
}

/** Keeps a result that has left 38 digits within what generated code can hold. */
function capDigits(value: Exact): Exact {
  return value > 10n ** 38n ? 10n ** 38n : value < -(10n ** 38n) ? -(10n ** 38n) : value;
}

/** `a * b / c * 10^shift`, rounded half away from zero. */
export function shiftedQuotient(a: Exact, b: Exact, c: Exact, shift: number): Exact {
  return capDigits(mulDivExact(multiplyExact(a, b), timesPowerOfTen(1, shift), timesPowerOfTen(c, -shift)));
}

/** Multiplies `a` by 10^`shift`, or `b` by 10^-`shift`; combines them; and rounds `dropped` digits off the result. */
export function combineAligned(operator: string, a: Exact, b: Exact, shift: number, dropped: number): Exact {
  const [left, right] = [timesPowerOfTen(a, shift), timesPowerOfTen(b, -shift)];
  let result: Exact;
  if (operator === '+' || operator === '-') result = addExact(left, multiplyExact(right, operator === '+' ? 1 : -1));
  else if (operator === 'div') return toExact(BigInt.asIntN(64, BigInt(divideExact(left, right))));
  else result = remainderExact(left, right);
  if (operator === 'pmod' && result < 0) result = remainderExact(addExact(result, right), right);
  return shiftedQuotient(result, 1, 1, -dropped);
}

export function decimalToDouble(unscaled: Exact, scale: number): number {
  return Number(decimalText(unscaled, scale));
}

/** Spark rounds the digits that a double prints as, and not its binary value. */
export function doubleToDecimal(value: number, scale: number): Exact | null {
  return parseDecimal(String(value), scale);
}

export function roundDouble(value: number, scale: number, toEven: boolean): number {
  if (!Number.isFinite(value)) return value;
  const [mantissa, exponent] = Math.abs(value).toExponential().split('e');
  const digits = mantissa.replace('.', '');
  const kept = Number(exponent) + 1 + scale;
  if (kept >= digits.length) return value + 0;
  if (kept < 0) return 0;
  const head = BigInt(digits.slice(0, kept));
  const staysEven = toEven && digits.slice(kept) === '5' && head % 2n === 0n;
  return Math.sign(value) * Number(`${digits[kept] >= '5' && !staysEven ? head + 1n : head}e${-scale}`) + 0;
}

/** The low bytes of an integer, the most significant first. */
export function integerToBinary(value: Exact, bytes: number): string {
  const byteAt = (index: number): number => Number((BigInt(value) >> BigInt(8 * (bytes - 1 - index))) & 255n);
  return String.fromCharCode(...Array.from({ length: bytes }, (_, index) => byteAt(index)));
}
