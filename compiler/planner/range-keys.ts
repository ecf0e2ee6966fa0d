/** Finds the inequalities of a join like `ON t BETWEEN start AND end`, by which its held rows can be searched. */
import { INT } from '../../runtime/types/data-type.js';
import { typeOf } from '../ir/types.js';
import { literal, nullOf } from '../plan/build.js';
import { attributesOf, isDeterministic } from '../plan/expression-tree.js';
import type { Expression } from '../plan/expression.js';
import { readsOnly } from '../plan/plan-tree.js';
import { type Join, type Side, otherSide } from '../plan/plan.js';
import { isTotal } from '../plan/properties.js';
import type { JoinKey, Physical } from './physical.js';

/** Below these, testing every pair is as quick. */
const FEWEST = { held: 32, pairs: 100_000 };

const UNBOUNDED: JoinKey = { left: literal(0, INT), right: literal(0, INT), nullSafe: false };

const isNumber = ({ type }: Expression): boolean => ['int', 'float'].includes(typeOf(type).kind);

/** A bound is computed for rows that the condition might never reach, so it may at most overflow, as `x + 10` does. */
function isSafe(bound: Expression): boolean {
  if (isTotal(bound)) return true;
  const [value, constant] = bound.args;
  if (bound.kind === 'cast') return isTotal({ ...bound, args: [nullOf(value.type)] }) && isSafe(value);
  return (
    bound.kind === 'call' && bound.args.length === 2 && constant.kind === 'literal' && isNumber(value) && isTotal(value)
  );
}

const canBound = (bound: Expression): boolean =>
  isNumber(bound) && attributesOf(bound).length > 0 && isDeterministic(bound) && isSafe(bound);

/** First a key whose held value must not be above the probe's, then one whose held value must not be below it. */
export function rangeKeys(
  plan: Join,
  terms: readonly Expression[],
  sides: Record<Side, Physical>,
  build: Side,
): JoinKey[] | undefined {
  if (sides[build].mostRows < FEWEST.held || sides.left.mostRows * sides.right.mostRows < FEWEST.pairs)
    return undefined;
  const ordered = terms.flatMap((term) => {
    if (term.kind !== 'compare' || !/^[<>]=?$/.test(term.operator) || !term.args.every(canBound)) return [];
    return [term.operator.startsWith('<') ? term.args : term.args.toReversed()];
  });
  const keys = [build, otherSide(build)].map((lower) => {
    const pair = ordered.find(([low, high]) => readsOnly(low, plan[lower]) && readsOnly(high, plan[otherSide(lower)]));
    if (!pair) return UNBOUNDED;
    const [left, right] = lower === 'left' ? pair : pair.toReversed();
    return { left, right, nullSafe: false };
  });
  const missing = keys.filter((key) => key === UNBOUNDED).length;
  // One bound mostly leaves half of the pairs, so it is used only where many rows are expected.
  return missing === 0 || (missing === 1 && sides[build].rows >= FEWEST.held) ? keys : undefined;
}
