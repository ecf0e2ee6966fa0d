import { conjuncts } from '../../plan/build.js';
import type { Expression } from '../../plan/expression.js';
import { transformPlan } from '../../plan/plan-tree.js';
import type { Plan, Window } from '../../plan/plan.js';
import type { Rule } from '../rule.js';

/** Past this many rows a partition, dropping the rest early saves too little. */
const HIGHEST_RANK = 1000;

function upperBound(terms: readonly Expression[], id: number): number {
  const bounds = terms.map((term) => {
    if (term.kind !== 'compare' || !['<', '<=', '='].includes(term.operator)) return Infinity;
    const [value, bound] = term.args;
    const column = value.kind === 'cast' && value.type.kind === 'bigint' ? value.args[0] : value;
    const fits =
      column.kind === 'attribute' && column.id === id && bound.kind === 'literal' && typeof bound.value === 'number';
    return fits ? (bound.value as number) - Number(term.operator === '<') : Infinity;
  });
  return Math.min(...bounds);
}

function limited(window: Window, terms: readonly Expression[]): Plan {
  const ranks = window.functions.map(({ attribute, expression }) => ({
    by: expression.kind === 'windowFunction' ? expression.overload.ranks : undefined,
    rank: upperBound(terms, attribute.id),
  }));
  const { by, rank } = ranks.reduce((a, b) => (b.rank < a.rank ? b : a));
  return by && rank <= HIGHEST_RANK && ranks.every((one) => one.by) ? { ...window, groupLimit: { by, rank } } : window;
}

/**
 * Top-N for each partition: under `WHERE rank <= 3`, a window need keep only the rows that can still rank that high.
 * Every function of the window must be a ranking, as `count(*) OVER (PARTITION BY k)` needs all the rows.
 */
export const limitWindowGroups: Rule = {
  name: 'InferWindowGroupLimit',
  apply: (root) =>
    transformPlan(root, (plan) =>
      plan.kind === 'filter' && plan.child.kind === 'window'
        ? { ...plan, child: limited(plan.child, conjuncts(plan.condition)) }
        : plan,
    ),
};
