import { transformPlan } from '../../plan/plan-tree.js';
import type { Plan, Project } from '../../plan/plan.js';
import type { Rule } from '../rule.js';

function collapse(upper: Project, lower: Project): Plan {
  const ids = upper.columns.flatMap(({ expression }) => (expression.kind === 'attribute' ? [expression.id] : []));
  if (new Set(ids).size < upper.columns.length) return upper;
  const sources = new Map(lower.columns.map(({ attribute, expression }) => [attribute.id, expression]));
  return {
    ...lower,
    columns: upper.columns.map(({ attribute }, index) => ({ attribute, expression: sources.get(ids[index])! })),
  };
}

/**
 * Folds a projection that only picks and renames columns into the one below. No other is merged: fused code gains
 * nothing by it, and `SELECT x, x FROM (SELECT rand() AS x)` would draw twice.
 */
export const collapseProjects: Rule = {
  name: 'CollapseProject',
  apply: (root) =>
    transformPlan(root, (plan) =>
      plan.kind === 'project' && plan.child.kind === 'project' ? collapse(plan, plan.child) : plan,
    ),
};
