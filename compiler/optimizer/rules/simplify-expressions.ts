import { isLiteral } from '../../plan/build.js';
import { ONE_ROW, mapExpressions, transformAll } from '../../plan/plan-tree.js';
import type { Rule } from '../rule.js';

/** Expands functions and folds constants. VALUES that are still not constant become projections of one row. */
export const simplifyExpressions: Rule = {
  name: 'SimplifyExpressions',
  required: true,
  apply: (root, { simplify }) =>
    transformAll(root, (original) => {
      const plan = mapExpressions(original, simplify);
      if (plan.kind === 'filter' && isLiteral(plan.condition, true)) return plan.child;
      if (plan.kind !== 'values' || plan.rows.every((row) => row.every(({ kind }) => kind === 'literal'))) return plan;
      return { kind: 'expand', child: ONE_ROW, output: plan.output, projections: plan.rows };
    }),
};
