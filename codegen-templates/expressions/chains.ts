/** Code for long lists of terms or branches that stays shallow. */
import type { Builder } from '../../compiler/ir/builder.js';
import type { Operand } from '../../compiler/ir/nodes.js';

const LONGEST_CHAIN = 32;

/** Combines in a balanced tree, so that thousands of terms do not nest thousands deep. */
export function balanced<T>(
  items: readonly T[],
  one: (item: T) => Operand,
  both: (left: Operand, right: () => Operand) => Operand,
): Operand {
  if (items.length === 1) return one(items[0]);
  const half = items.length >> 1;
  return both(balanced(items.slice(0, half), one, both), () => balanced(items.slice(half), one, both));
}

type OfBranch = (branch: number) => Operand;

/** The result of the first of `count` branches whose test holds, or else that of branch `count`. */
export function chooseBranch(code: Builder, count: number, test: OfBranch, result: OfBranch): Operand {
  const chain = (from: number, to: number, then: OfBranch): Operand =>
    from === to
      ? then(to)
      : code.choose(
          test(from),
          () => then(from),
          () => chain(from + 1, to, then),
        );
  if (count <= LONGEST_CHAIN) return chain(0, count, result);

  /** The number of the branch, or `to` for none. */
  function search(from: number, to: number): Operand {
    if (to - from <= LONGEST_CHAIN) return chain(from, to, (branch) => code.int(branch));
    const middle = (from + to) >> 1;
    const found = search(from, middle);
    return code.choose(
      code.compare('lt', found, code.int(middle)),
      () => found,
      () => search(middle, to),
    );
  }
  const taken = search(0, count);
  function pick(first: number, last: number): Operand {
    if (first === last) return result(first);
    const middle = (first + last) >> 1;
    return code.choose(
      code.compare('le', taken, code.int(middle)),
      () => pick(first, middle),
      () => pick(middle + 1, last),
    );
  }
  return pick(0, count);
}
