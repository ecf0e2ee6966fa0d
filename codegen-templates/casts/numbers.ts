/** Casts among numbers, and between numbers and the types that are counts: booleans, timestamps and intervals. */
import type { Builder } from '../../compiler/ir/builder.js';
import type { Operand } from '../../compiler/ir/nodes.js';
import { F64, I32, I64, type IntType, SAFE, intType, orNull, typeOf } from '../../compiler/ir/types.js';
import type { CastMode } from '../../compiler/plan/expression.js';
import { type DataType, type DecimalType, isFloating } from '../../runtime/types/data-type.js';
import { castInvalidInput, castOverflow } from '../../runtime/values/failures.js';
import { MICROS_IN } from '../../runtime/values/interval-text.js';
import { decimalToDouble, decimalToFloat, doubleToDecimal } from '../../runtime/values/numbers/decimals.js';
import {
  CAPPED_DIGITS,
  type Failure,
  bitsOf,
  bounded,
  boundsOf,
  floorDiv,
  nameOf,
  oneIf,
  powerOfTen,
  scaleOf,
  unless,
  whenWithin,
} from './checks.js';

/** The powers of ten up to this one are doubles. */
export const EXACT_POWERS = 22;
/** Below this, a tie between two integers has at most 15 digits, so its double prints as it. */
const ROUNDABLE = 1e14;

export function toPrecisionOf(code: Builder, value: Operand, type: DataType): Operand {
  return type.kind === 'float' ? code.math('fround', value) : value;
}

/** As Java converts: the nearest bound for a value beyond them, and 0 for NaN. */
export function saturate(code: Builder, value: Operand, bounds: IntType): Operand {
  const limit = code.float(-Number(bounds.min));
  const beyond = (): Operand =>
    code.choose(
      code.compare('gt', value, code.float(0)),
      () => code.int(bounds.max),
      () => code.mul(oneIf(code, code.compare('eq', value, value)), code.int(bounds.min)),
    );
  return code.choose(code.compare('lt', code.math('abs', value), limit), () => code.toInt(value, bounds), beyond);
}

/**
 * Rounds the printed digits of `value * 10^scale` half away from zero, and gives `fast` that integer as a float.
 * The digits are at or past a tie just when the value is at or past the double nearest to that tie.
 */
export function roundScaled(
  code: Builder,
  value: Operand,
  scale: number,
  fast: (rounded: Operand) => Operand,
  slow: () => Operand,
): Operand {
  if (scale < 0 || scale > EXACT_POWERS) return slow();
  const [size, power] = [code.math('abs', value), code.float(Number(`1e${scale}`))];
  const below = code.math('floor', code.mul(size, power));
  const round = (): Operand => {
    const tie = code.div(code.add(below, code.float(0.5)), power);
    const rounded = code.add(below, code.toFloat(oneIf(code, code.compare('ge', size, tie))));
    const negative = code.compare('lt', value, code.float(0));
    return fast(
      code.choose(
        negative,
        () => code.sub(code.float(0), rounded),
        () => rounded,
      ),
    );
  };
  return code.choose(code.compare('lt', below, code.float(ROUNDABLE)), round, slow);
}

function rescale(code: Builder, value: Operand, scale: number, to: DecimalType, failure: Failure): Operand {
  if (to.scale < scale) {
    return bounded(code, code.mulDiv(value, code.int(1), powerOfTen(code, scale - to.scale)), boundsOf(to), failure);
  }
  // Checking before the multiplication keeps the product narrow.
  const most = boundsOf(to).max / 10n ** BigInt(to.scale - scale);
  const fitting = intType(-most, most);
  return unless(code, code.outside(value, fitting), failure, typeOf(to), () =>
    code.mul(code.assume(value, fitting), powerOfTen(code, to.scale - scale)),
  );
}

function exactToDouble(code: Builder, value: Operand, scale: number): Operand {
  if (scale === 0) return code.toFloat(value);
  const slow = (): Operand => code.call(decimalToDouble, F64, value, code.int(scale));
  if (scale > EXACT_POWERS) return slow();
  // Both operands are exact, so the division rounds once.
  return whenWithin(
    code,
    [[value, SAFE]],
    (safe) => code.div(code.toFloat(safe), code.float(Number(`1e${scale}`))),
    slow,
  );
}

/** Rounding twice is harmless for an integer that is a double, and for a quotient of two that are FLOATs. */
function exactToFloat(code: Builder, value: Operand, scale: number): Operand {
  const slow = (): Operand => code.call(decimalToFloat, F64, value, code.int(scale));
  const fast = (small: Operand): Operand => code.math('fround', exactToDouble(code, small, scale));
  return scale > 10
    ? slow()
    : whenWithin(code, [[value, scale === 0 ? SAFE : intType(-(2 ** 24), 2 ** 24)]], fast, slow);
}

/** How many of the units that an interval is held in make one of its last field. */
export function lastUnitOf(type: DataType): number {
  if (type.kind === 'dayTime') return MICROS_IN[type.end];
  return type.kind === 'yearMonth' && type.end === 'year' ? 12 : 1;
}

function clampToLong(code: Builder, value: Operand): Operand {
  const nearest = (): Operand =>
    code.choose(
      code.compare('lt', value, code.int(0)),
      () => code.int(I64.min),
      () => code.int(I64.max),
    );
  return whenWithin(code, [[value, I64]], (fitting) => fitting, nearest);
}

/** From `value / 10^scale`. */
function fromExact(
  code: Builder,
  value: Operand,
  scale: number,
  to: DataType,
  mode: CastMode,
  wraps: boolean,
): Operand {
  const overflow = (raises: boolean): Failure =>
    raises ? [castOverflow, value, code.int(scale), nameOf(code, to)] : undefined;
  switch (to.kind) {
    case 'boolean':
      return code.compare('ne', value, code.int(0));
    case 'float':
      return exactToFloat(code, value, scale);
    case 'double':
      return exactToDouble(code, value, scale);
    case 'decimal':
      return rescale(code, value, scale, to, overflow(mode === 'ansi'));
    case 'timestamp':
      return scale > 6
        ? clampToLong(code, code.div(value, powerOfTen(code, scale - 6)))
        : clampToLong(code, code.mul(value, powerOfTen(code, 6 - scale)));
    case 'yearMonth':
    case 'dayTime': {
      const count = code.mulDiv(value, code.int(lastUnitOf(to)), powerOfTen(code, scale));
      return bounded(code, count, boundsOf(to), overflow(mode !== 'try'));
    }
    default: {
      const whole = code.div(value, powerOfTen(code, scale));
      return wraps ? code.wrap(whole, bitsOf(to)) : bounded(code, whole, boundsOf(to), overflow(mode === 'ansi'));
    }
  }
}

function floatToInteger(code: Builder, value: Operand, to: DataType, mode: CastMode): Operand {
  const bounds = boundsOf(to);
  if (mode === 'legacy') return code.wrap(saturate(code, value, bitsOf(to) === 64 ? I64 : I32), bitsOf(to));
  const whole = code.math('trunc', value);
  const fits = code.and(
    code.compare('ge', whole, code.float(Number(bounds.min))),
    code.compare('le', whole, code.float(Number(bounds.max))),
  );
  const failure: Failure = mode === 'ansi' ? [castOverflow, value, code.int(0), nameOf(code, to)] : undefined;
  // The greatest BIGINT is no double: Spark lets the next one up stand for it.
  const convert = (): Operand => (bitsOf(to) === 64 ? saturate(code, value, I64) : code.toInt(value, bounds));
  return unless(code, code.not(fits), failure, bounds, convert);
}

function fromFloat(code: Builder, value: Operand, to: DataType, mode: CastMode): Operand {
  switch (to.kind) {
    case 'boolean':
      return code.compare('ne', value, code.float(0));
    case 'float':
    case 'double':
      return toPrecisionOf(code, value, to);
    case 'decimal': {
      const failure: Failure = mode === 'ansi' ? [castOverflow, value, code.int(0), nameOf(code, to)] : undefined;
      const unscaled = roundScaled(
        code,
        value,
        to.scale,
        (rounded) => code.toInt(rounded, intType(-ROUNDABLE, ROUNDABLE)),
        () => code.call(doubleToDecimal, orNull(CAPPED_DIGITS), value, code.int(to.scale)),
      );
      return code.unlessNull([unscaled], typeOf(to), (digits) => bounded(code, digits, boundsOf(to), failure));
    }
    case 'timestamp': {
      const finite = code.compare('lt', code.math('abs', value), code.float(Infinity));
      const failure: Failure = mode === 'ansi' ? [castInvalidInput, value, nameOf(code, to)] : undefined;
      return unless(code, code.not(finite), failure, I64, () =>
        floatToInteger(code, code.mul(value, code.float(1e6)), to, mode),
      );
    }
    default:
      return floatToInteger(code, value, to, mode);
  }
}

export function castNumber(code: Builder, value: Operand, from: DataType, to: DataType, mode: CastMode): Operand {
  if (isFloating(from)) return fromFloat(code, value, to, mode);
  const keepsFraction = to.kind === 'decimal' || to.kind === 'boolean' || isFloating(to);
  switch (from.kind) {
    case 'boolean':
      return to.kind === 'timestamp' ? oneIf(code, value) : fromExact(code, oneIf(code, value), 0, to, mode, false);
    case 'timestamp':
      return keepsFraction
        ? fromExact(code, value, 6, to, mode, false)
        : fromExact(code, floorDiv(code, value, 1e6), 0, to, mode, false);
    case 'yearMonth':
    case 'dayTime': {
      const strict = mode === 'try' ? mode : 'ansi';
      if (from.end === 'second') return fromExact(code, value, 6, to, strict, false);
      return fromExact(code, code.div(value, code.int(lastUnitOf(from))), 0, to, strict, false);
    }
    default:
      return fromExact(code, value, scaleOf(from), to, mode, mode === 'legacy');
  }
}
