import { transform } from '../../compiler/plan/expression-tree.js';
import { mapChildren, mapExpressions, outputOf, plansIn, subqueriesOf } from '../../compiler/plan/plan-tree.js';
import type { Plan, Relation } from '../../compiler/plan/plan.js';
import type { TableSource } from '../../compiler/plan/table.js';

export function sourcesIn(plan: Plan): Set<TableSource> {
  return new Set(plansIn(plan).flatMap((node) => (node.kind === 'relation' ? [node.source] : [])));
}

/** Replaces every relation, those in subqueries too. */
export function mapRelations(plan: Plan, change: (relation: Relation) => Plan): Plan {
  if (plan.kind === 'relation') return change(plan);
  const mapped = mapChildren(plan, (child) => mapRelations(child, change));
  if (subqueriesOf(plan).length === 0) return mapped;
  return mapExpressions(mapped, (expression) =>
    transform(expression, (node) =>
      node.kind === 'subquery' ? { ...node, plan: mapRelations(node.plan, change) } : node,
    ),
  );
}

/** The source that a plan gives as it is: every row, and every column in its place and under its name. */
export function wholeSource(plan: Plan): TableSource | undefined {
  if (plan.kind === 'relation') {
    const { source, columns, output } = plan;
    const same = source.fields.every(({ name }, at) => columns[at] === at && output[at].name === name);
    return same && columns.length === source.fields.length ? source : undefined;
  }
  if (plan.kind !== 'project') return undefined;
  const input = outputOf(plan.child);
  const passes = plan.columns.every(
    ({ attribute, expression }, at) =>
      expression.kind === 'attribute' && expression.id === input[at]?.id && attribute.name === input[at].name,
  );
  return passes && input.length === plan.columns.length ? wholeSource(plan.child) : undefined;
}
