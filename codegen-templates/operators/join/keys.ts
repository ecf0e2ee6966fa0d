import type { Operand } from '../../../compiler/ir/nodes.js';
import type { Expression } from '../../../compiler/plan/expression.js';
import type { KeyFilter } from '../../../compiler/planner/physical.js';
import { asKey, isPresent } from '../../expressions/compare.js';
import type { Row } from '../../expressions/row.js';
import type { Generation } from '../template.js';

export interface Keys {
  readonly all: Operand[];
  /** Whether they can match at all. A NULL cannot, unless it is compared with `<=>`. */
  readonly usable: Operand;
  /** The keys, in code that runs only if they are usable. */
  readonly present: Operand[];
}

export function keysOf(gen: Generation, keys: readonly Expression[], nullSafe: readonly boolean[], row: Row): Keys {
  const { code } = gen;
  const all = keys.map((key) => asKey(code, gen.evaluate(key, row)));
  const usable = all.reduce<Operand>(
    (so, key, index) => (nullSafe[index] ? so : code.and(so, isPresent(code, key))),
    code.bool(true),
  );
  return { all, usable, present: all.map((key, index) => (nullSafe[index] ? key : code.present(key))) };
}

/** False only if the join that the filter comes from has no match for the row. */
export function mayJoin(gen: Generation, { join, keys }: KeyFilter, row: Row): Operand {
  const { usable, present } = keysOf(gen, keys, [], row);
  return gen.code.and(usable, () => gen.code.mayMatch(gen.tables.get(join)!, present));
}
