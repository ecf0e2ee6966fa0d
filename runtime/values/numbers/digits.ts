/** Decimal digits of any length, for the functions that lay numbers out. */
import { doubleText } from '../number-text.js';

/** The size of a finite double, by the digits that it prints as: it is `unscaled` over 10^`scale`. */
export function shortestDigits(value: number): [unscaled: bigint, scale: number] {
  const [mantissa, exponent = 0] = doubleText(Math.abs(value)).split('E');
  const [whole, fraction] = mantissa.split('.');
  return [BigInt(whole + fraction), fraction.length - Number(exponent)];
}

/** Rounds a size to some places. A tie goes up if `tie` is positive, down if it is negative, and else to even. */
export function roundDigits(size: bigint, scale: number, places: number, tie: number): bigint {
  if (places >= scale) return size * 10n ** BigInt(places - scale);
  const unit = 10n ** BigInt(scale - places);
  const [kept, twice] = [size / unit, 2n * (size % unit)];
  const up = twice === unit ? tie > 0 || (tie === 0 && kept % 2n === 1n) : twice > unit;
  return up ? kept + 1n : kept;
}

/** The digits before the point, with no leading zero, and those after it. */
export function splitDigits(size: bigint, places: number): [whole: string, fraction: string] {
  const digits = (size ? String(size) : '').padStart(places, '0');
  return [digits.slice(0, digits.length - places), digits.slice(digits.length - places)];
}

export function groupDigits(digits: string, size: number): string {
  return size ? digits.replace(/\B/g, (_, at: number) => ((digits.length - at) % size ? '' : ',')) : digits;
}
