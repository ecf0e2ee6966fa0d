import { and, compare } from '../../plan/build.js';
import { distinct, keep, outputOf, transformAll } from '../../plan/plan-tree.js';
import type { Plan } from '../../plan/plan.js';
import { numberRows } from '../row-number.js';
import type { Rule } from '../rule.js';

/**
 * INTERSECT is a semi join on all columns, and EXCEPT an anti join, with NULL equal to NULL.
 * With ALL, equal rows are numbered first, so that the third copy on the left meets only a third copy on the right.
 */
export const rewriteSetOperations: Rule = {
  name: 'RewriteSetOperations',
  required: true,
  apply: (root, { sql }) =>
    transformAll(root, (plan) => {
      if (plan.kind !== 'setOperation') return plan;
      const numbered = (side: Plan): Plan => numberRows(sql, side, outputOf(side), []).plan;
      const [left, right] = plan.all ? [numbered(plan.left), numbered(plan.right)] : [distinct(plan.left), plan.right];
      const condition = and(outputOf(left).map((column, index) => compare('<=>', column, outputOf(right)[index])));
      return keep(
        { kind: 'join', type: plan.operator === 'intersect' ? 'semi' : 'anti', left, right, condition },
        outputOf(plan),
      );
    }),
};
