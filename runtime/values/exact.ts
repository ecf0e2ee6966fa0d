/** Arithmetic on integers that may pass 2^53. Each has a fast path for numbers, which V8 inlines. */
import type { Exact } from '../types/value.js';

export function toExact(value: bigint): Exact {
  return value >= -9007199254740991n && value <= 9007199254740991n ? Number(value) : value;
}

export function addExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a + b) <= Number.MAX_SAFE_INTEGER) return a + b;
  return toExact(BigInt(a) + BigInt(b));
}

export function subtractExact(a: Exact, b: Exact): Exact {
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a - b) <= Number.MAX_SAFE_INTEGER) return a - b;
  return toExact(BigInt(a) - BigInt(b));
}

export function multiplyExact(a: Exact, b: Exact): Exact {
  // Adding 0 turns -0 into 0.
  if (typeof a === 'number' && typeof b === 'number' && Math.abs(a * b) <= Number.MAX_SAFE_INTEGER) return a * b + 0;
  return toExact(BigInt(a) * BigInt(b));
}

/** Cut toward zero. */
export function divideExact(a: Exact, b: Exact): Exact {
  return typeof a === 'number' && typeof b === 'number' ? Math.trunc(a / b) + 0 : toExact(BigInt(a) / BigInt(b));
}

export function remainderExact(a: Exact, b: Exact): Exact {
  return typeof a === 'number' && typeof b === 'number' ? (a % b) + 0 : toExact(BigInt(a) % BigInt(b));
}

/** `a * b / c`, rounded half away from zero. */
export function mulDivExact(a: Exact, b: Exact, c: Exact): Exact {
  const product = multiplyExact(a, b);
  const quotient = divideExact(product, c);
  const twice = multiplyExact(remainderExact(product, c), product < 0 ? -2 : 2);
  return twice >= (c < 0 ? -c : c) ? addExact(quotient, product < 0 === c < 0 ? 1 : -1) : quotient;
}

export function wrapExact(value: Exact, bits: number): Exact {
  if (typeof value === 'bigint') return toExact(BigInt.asIntN(bits, value));
  return bits === 64 ? value : (value << (32 - bits)) >> (32 - bits);
}

export function truncateToExact(value: number): Exact {
  return Math.abs(value) <= Number.MAX_SAFE_INTEGER ? Math.trunc(value) + 0 : BigInt(value);
}
