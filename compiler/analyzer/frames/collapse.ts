/**
 * Each step of a chain of `withColumn` would add a projection of all the columns so far: a deep plan of quadratic size.
 * So a new column joins the projection below it, with the definitions of the columns that it reads written out. Code
 * generation still computes each of those once.
 */
import { isPassThrough } from '../../plan/build.js';
import { cached } from '../../plan/cached.js';
import { isDeterministic, transform } from '../../plan/expression-tree.js';
import type { Expression } from '../../plan/expression.js';
import { project } from '../../plan/plan-tree.js';
import type { Plan } from '../../plan/plan.js';

const MOST_NODES = 48;

const weightOf: (root: Expression) => number = cached((root: Expression) =>
  root.kind === 'subquery' ? Infinity : root.args.reduce((total, arg) => total + weightOf(arg), 1),
);

/** `plan`, as one projection if it only adds columns to `below` and they stay small. */
export function collapse(plan: Plan, below: Plan): Plan {
  if (plan.kind !== 'project' || below.kind !== 'project' || plan.child !== below) return plan;
  const definitionOf = (node: Expression): Expression =>
    (node.kind === 'attribute' && below.columns.findLast(({ attribute }) => attribute.id === node.id)?.expression) ||
    node;
  const added = plan.columns
    .filter((column) => !isPassThrough(column))
    .map((column) => ({ ...column, expression: transform(column.expression, definitionOf) }));
  const fits = added.every(({ expression }) => weightOf(expression) <= MOST_NODES && isDeterministic(expression));
  return fits ? project(below.child, [...below.columns, ...added]) : plan;
}
