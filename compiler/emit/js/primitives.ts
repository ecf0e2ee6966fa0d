/** The primitives in JavaScript. An integer that is known to be safe uses operators, and any other uses `Exact` helpers. */
import { hashKeys } from '../../../runtime/execution/maps.js';
import * as exact from '../../../runtime/values/exact.js';
import { compareStrings } from '../../../runtime/values/order.js';
import { OPPOSITE } from '../../ir/builder.js';
import type { Comparison, Helper, Operand, Primitive } from '../../ir/nodes.js';
import { I32, SAFE, type Type, within } from '../../ir/types.js';
import { type Code, type Operator, atom, binary, call, member, not, unary } from './syntax.js';

export type CallHelper = (helper: Helper, ...args: Code[]) => Code;

const COMPARISONS: Record<Comparison, Operator> = { eq: '===', ne: '!==', lt: '<', le: '<=', gt: '>', ge: '>=' };

const ARITHMETIC = {
  add: ['+', exact.addExact],
  sub: ['-', exact.subtractExact],
  mul: ['*', exact.multiplyExact],
  div: ['/', exact.divideExact],
  rem: ['%', exact.remainderExact],
} as const;

export const isSafe = (type: Type): boolean => type.kind !== 'int' || within(type, SAFE);
const mayBeNegative = ({ type }: Operand): boolean => type.kind === 'int' && type.min < 0n;

/** JavaScript orders strings by UTF-16 unit, which differs from code points only past the first surrogate. */
const ordersByUnit = (text: Operand): boolean =>
  text.kind === 'constant' && !/[\ud800-\uffff]/.test(text.value as string);

export function primitive(
  op: Primitive,
  type: Type,
  args: readonly Operand[],
  codes: Code[],
  helper: CallHelper,
): Code {
  const [a, b] = codes;
  switch (op) {
    case 'not':
      return not(a);
    case 'and':
    case 'or':
      return binary(a, op === 'and' ? '&&' : '||', b);
    case 'isNull':
      return binary(a, '===', atom('null'), '!==');
    case 'eq':
    case 'ne':
      return binary(a, COMPARISONS[op], b, COMPARISONS[OPPOSITE[op]]);
    case 'lt':
    case 'le':
    case 'gt':
    case 'ge': {
      const { kind } = args[0].type;
      // Comparing a number with a bigint is slow, and a number never reaches an unsafe bound.
      if (
        args[1].kind === 'constant' &&
        !isSafe(args[1].type) &&
        (args[1].value as bigint) > 0n === op.startsWith('g')
      ) {
        return binary(binary(unary('typeof ', a), '===', atom("'bigint'")), '&&', binary(a, COMPARISONS[op], b));
      }
      const direct = kind !== 'string' || args.some(ordersByUnit);
      const [left, right] = direct ? codes : [helper(compareStrings, a, b), atom('0')];
      return binary(left, COMPARISONS[op], right, kind === 'float' ? undefined : COMPARISONS[OPPOSITE[op]]);
    }
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
    case 'rem': {
      const [operator, wide] = ARITHMETIC[op];
      if (!isSafe(type) || !args.every((arg) => isSafe(arg.type))) return helper(wide, a, b);
      const plain = binary(a, operator, b);
      if (type.kind !== 'int' || op === 'add' || op === 'sub') return plain;
      const whole = op === 'div' ? call('Math.trunc', plain) : plain;
      const scales = op === 'mul' && args.some((arg) => arg.type.kind === 'int' && arg.type.min > 0n);
      // Adding 0 turns -0 into 0.
      return args.some(mayBeNegative) && !scales ? binary(whole, '+', atom('0')) : whole;
    }
    case 'mulDiv':
      return helper(exact.mulDivExact, ...codes);
    case 'wrap':
      return helper(exact.wrapExact, a, b);
    case 'bitAnd':
    case 'bitOr':
    case 'bitXor': {
      const operator = op === 'bitAnd' ? '&' : op === 'bitOr' ? '|' : '^';
      if (type.kind === 'int' && within(type, I32)) return binary(a, operator, b);
      return helper(exact.toExact, binary(call('BigInt', a), operator, call('BigInt', b)));
    }
    case 'neg':
      return unary('-', a);
    case 'toFloat':
      return isSafe(args[0].type) ? a : call('Number', a);
    case 'toInt':
      return helper(exact.truncateToExact, a);
    case 'hash':
      return helper(hashKeys, ...codes);
    case 'pack':
      return atom(`[${codes.map((part) => part.text).join(', ')}]`);
    case 'count':
      return member(a, '.length');
    case 'part':
      return member(a, `[${b.text}]`);
    default:
      return call(`Math.${op}`, a);
  }
}
