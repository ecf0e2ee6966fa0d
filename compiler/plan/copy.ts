import { newId } from './build.js';
import { transform } from './expression-tree.js';
import type { Attribute, Expression, Named } from './expression.js';
import { mapChildren, mapExpressions, outerReferences, plansIn } from './plan-tree.js';
import type { Plan } from './plan.js';

/** Gives every column of a plan, and of its subqueries, the id that `change` has for it. */
export function mapIds(root: Plan, change: (id: number) => number): Plan {
  const column = (original: Attribute): Attribute => ({ ...original, id: change(original.id) });
  const columns = <T extends Named>(items: readonly T[]): T[] =>
    items.map((item) => ({ ...item, attribute: column(item.attribute) }));
  const expression = (node: Expression): Expression =>
    node.kind === 'attribute' ? column(node) : node.kind === 'subquery' ? { ...node, plan: visit(node.plan) } : node;

  function visit(original: Plan): Plan {
    const plan = mapExpressions(mapChildren(original, visit), (node) => transform(node, expression));
    switch (plan.kind) {
      case 'project':
        return { ...plan, columns: columns(plan.columns) };
      case 'aggregate':
        return { ...plan, groups: columns(plan.groups), aggregates: columns(plan.aggregates) };
      case 'window':
        return { ...plan, functions: columns(plan.functions) };
      case 'generate':
        return { ...plan, position: column(plan.position), element: column(plan.element) };
      case 'join':
        return plan.mark ? { ...plan, mark: column(plan.mark) } : plan;
      case 'with':
        return { ...plan, id: change(plan.id) };
      case 'reference':
      case 'recursion':
        return { ...plan, id: change(plan.id), output: plan.output.map(column) };
      case 'range':
        return { ...plan, output: [column(plan.output[0])] };
      default:
        return 'output' in plan ? { ...plan, output: plan.output.map(column) } : plan;
    }
  }
  return visit(root);
}

/** The same plan with ids of its own, for a second use. References to what lies outside it stay as they are. */
export function copyPlan(root: Plan): Plan {
  const plans = plansIn(root);
  const defined = new Set(
    plans.flatMap((plan) => (plan.kind === 'with' || plan.kind === 'recursion' ? [plan.id] : [])),
  );
  const outside = plans.flatMap((plan) => (plan.kind === 'reference' && !defined.has(plan.id) ? [plan] : []));
  const ids = new Map([...outerReferences(root), ...outside].map(({ id }) => [id, id]));
  return mapIds(root, (id) => ids.get(id) ?? ids.set(id, newId()).get(id)!);
}
