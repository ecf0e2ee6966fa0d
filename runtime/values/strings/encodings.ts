/** Numbers and bytes as digits, and back. */
import { SparkError, notImplemented } from '../../errors.js';
import type { Exact } from '../../types/value.js';

/** The 64 bits of a BIGINT, unsigned. */
export function unsignedDigits(value: Exact, radix: number): string {
  return BigInt.asUintN(64, BigInt(value)).toString(radix).toUpperCase();
}

export function binaryOfHex(digits: string): string | null {
  if (!/^[\da-f]*$/i.test(digits)) return null;
  return (digits.length % 2 ? `0${digits}` : digits).replace(/../g, (pair) => String.fromCharCode(parseInt(pair, 16)));
}

/** In lines of 76 characters, as MIME has it. */
export function base64OfBinary(binary: string): string {
  return btoa(binary).replace(/.{76}(?!$)/g, '$&\r\n');
}

/** What is not of the alphabet is skipped. */
export function binaryOfBase64(text: string): string {
  try {
    return atob(text.replace(/[^A-Za-z\d+/=]/g, ''));
  } catch (cause) {
    throw new SparkError('CONVERSION_INVALID_INPUT', '22018', `'${text}' is not valid Base64.`, { cause });
  }
}

/** Reads digits up to the first that is none, as 64 unsigned bits. A negative target base makes the result signed. */
export function convertBase(input: string, from: number, to: number, ansi: boolean): string | null {
  const text = input.replace(/^ +| +$/g, '');
  if (from < 2 || from > 36 || Math.abs(to) < 2 || Math.abs(to) > 36 || text === '') return null;
  const minus = text[0] === '-';
  const all = 2n ** 64n - 1n;
  let value = 0n;
  for (const character of text.slice(Number(minus))) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > all && ansi) throw new SparkError('ARITHMETIC_OVERFLOW', '22003', `'${text}' does not fit 64 bits.`);
  const signed = BigInt.asIntN(64, value > all ? all : value);
  if (to > 0) return unsignedDigits(!minus ? signed : signed < 0n ? all : -signed, to);
  return (minus || signed < 0n ? '-' : '') + unsignedDigits(signed < 0n ? -signed : signed, -to);
}

/** A decimal with commas between its thousands. */
export function groupedDecimal(unscaled: Exact, places: number, scale: number): string | null {
  return places < 0 ? null : groupDigits(`${unscaled}e-${scale}`, places);
}

/** A tie is judged by the exact binary value, which is what `toFixed` prints. */
export function groupedDouble(value: number, places: number): string | null {
  if (places < 0) return null;
  const exact = Math.abs(value) < 1e15 && value !== 0 && String(value).split('.')[1]?.length > places;
  return groupDigits(exact ? value.toFixed(100) : value, places);
}

const groupingFormats = new Map<number, Intl.NumberFormat>();

function groupDigits(value: string | number, places: number): string {
  if (places > 20) throw notImplemented('format_number with more than 20 decimal places');
  const options = { minimumFractionDigits: places, maximumFractionDigits: places, roundingMode: 'halfEven' } as const;
  if (!groupingFormats.has(places)) groupingFormats.set(places, new Intl.NumberFormat('en-US', options));
  return groupingFormats.get(places)!.format(value as number);
}
