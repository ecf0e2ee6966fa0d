import { childrenOf, outputOf, transformPlan } from '../../plan/plan-tree.js';
import { type Plan, keepsUnmatched } from '../../plan/plan.js';
import type { Rule } from '../rule.js';

const isEmpty = (plan: Plan): boolean => plan.kind === 'values' && plan.rows.length === 0;

function givesNothing(plan: Plan): boolean {
  switch (plan.kind) {
    case 'filter':
      return isEmpty(plan.child) || (plan.condition.kind === 'literal' && !plan.condition.value);
    case 'limit':
      return isEmpty(plan.child) || plan.limit === 0;
    case 'aggregate':
      return isEmpty(plan.child) && plan.groups.length > 0;
    case 'join':
      return (
        (isEmpty(plan.left) && !keepsUnmatched(plan.type, 'right')) ||
        (isEmpty(plan.right) && !keepsUnmatched(plan.type, 'left'))
      );
    case 'with':
      return isEmpty(plan.child);
    default:
      return childrenOf(plan).length > 0 && childrenOf(plan).every(isEmpty);
  }
}

/**
 * Replaces what cannot give a row, such as `WHERE 1 = 0`, by an empty table, so that nothing is read for it.
 * It stops at an aggregate with no groups: `SELECT count(*)` over nothing is still a row.
 */
export const propagateEmpty: Rule = {
  name: 'PropagateEmptyRelation',
  apply: (root) =>
    transformPlan(root, (plan) => (givesNothing(plan) ? { kind: 'values', output: outputOf(plan), rows: [] } : plan)),
};
