import { TRUE, and, conjuncts, newId, passThrough, renew } from '../../plan/build.js';
import { copyPlan } from '../../plan/copy.js';
import { attributesOf, isDeterministic } from '../../plan/expression-tree.js';
import type { Attribute, Expression } from '../../plan/expression.js';
import { distinct, extend, filter, keep, outerReferences, outputIds, outputOf, project } from '../../plan/plan-tree.js';
import type { Join, Plan, Reference } from '../../plan/plan.js';
import type { RuleContext } from '../rule.js';
import { withEmptyResults } from './empty-aggregate.js';
import { PushDown, sameBinding } from './push-down.js';

/** Takes the conditions that read `outer` out of the top of a plan, and keeps in its output the columns that they need. */
function lift(plan: Plan, isCorrelated: (term: Expression) => boolean): { plan: Plan; lifted: readonly Expression[] } {
  const split = (condition: Expression): [Expression, Expression[]] => {
    const lifted = conjuncts(condition).filter((term) => isCorrelated(term) && isDeterministic(term));
    return [and(conjuncts(condition).filter((term) => !lifted.includes(term))), lifted];
  };
  if (plan.kind === 'filter') {
    const [child, [rest, lifted]] = [lift(plan.child, isCorrelated), split(plan.condition)];
    return { plan: filter(child.plan, rest), lifted: [...child.lifted, ...lifted] };
  }
  if (plan.kind === 'project') {
    const { plan: child, lifted } = lift(plan.child, isCorrelated);
    const read = new Set(lifted.flatMap(attributesOf).map(({ id }) => id));
    const extra = outputOf(child).filter(({ id }) => read.has(id) && !outputIds(plan).has(id));
    return { plan: project(child, [...plan.columns, ...extra.map(passThrough)]), lifted };
  }
  if (plan.kind === 'join' && plan.type === 'inner') {
    const [left, right, [condition, lifted]] = [
      lift(plan.left, isCorrelated),
      lift(plan.right, isCorrelated),
      split(plan.condition),
    ];
    return {
      plan: { ...plan, left: left.plan, right: right.plan, condition },
      lifted: [...left.lifted, ...right.lifted, ...lifted],
    };
  }
  if (plan.kind === 'join' && plan.type !== 'right' && plan.type !== 'full') {
    const { plan: left, lifted } = lift(plan.left, isCorrelated);
    return { plan: { ...plan, left }, lifted };
  }
  if (plan.kind === 'hint') {
    const { plan: child, lifted } = lift(plan.child, isCorrelated);
    return { plan: { ...plan, child }, lifted };
  }
  return plan.kind === 'sort' ? lift(plan.child, isCorrelated) : { plan, lifted: [] };
}

/** Whether the plan gives exactly one row, whatever its input. */
export function isOneRow(plan: Plan): boolean {
  if (plan.kind === 'project' || plan.kind === 'sort' || plan.kind === 'with' || plan.kind === 'hint')
    return isOneRow(plan.child);
  if (plan.kind === 'limit') return plan.limit > 0 && plan.offset === 0 && isOneRow(plan.child);
  return plan.kind === 'aggregate' ? plan.groups.length === 0 : plan.kind === 'values' && plan.rows.length === 1;
}

/** A join with the same rows whose right side reads nothing of its left. It may output more columns. */
export function removeDependence(join: Join, context: RuleContext): Plan {
  const { left, right, type, condition } = join;
  const dependsOn = (plan: Plan): Attribute[] => outerReferences(plan).filter(({ id }) => outputIds(left).has(id));
  if (dependsOn(right).length === 0) return join;

  // The next three cases need no domain, or none at the top.
  const lifted = lift(right, (term) => attributesOf(term).some(({ id }) => outputIds(left).has(id)));
  if (dependsOn(lifted.plan).length === 0)
    return { ...join, right: lifted.plan, condition: and([condition, ...lifted.lifted]) };
  if (type === 'inner' && right.kind === 'project') {
    const joined = removeDependence({ ...join, right: right.child, condition: TRUE }, context);
    return filter(
      extend(
        joined,
        right.columns.filter((column) => !outputIds(joined).has(column.attribute.id)),
      ),
      condition,
    );
  }
  if (type === 'inner' && right.kind === 'aggregate' && right.groups.length === 0) {
    const joined = withEmptyResults(right, context, (aggregates, mark) =>
      withDomain(left, dependsOn(right), context, (pushDown, outer, shared) => {
        const { plan, columns } = pushDown.grouped({ ...right, aggregates });
        return {
          kind: 'join',
          type: 'left',
          left: shared(),
          right: mark(plan),
          condition: sameBinding(outer, columns),
        };
      }),
    );
    return filter(joined, condition);
  }
  return withDomain(left, dependsOn(right), context, (pushDown, outer, shared) => {
    const { plan, columns } = pushDown.into(right);
    return { ...join, left: shared(), right: plan, condition: and([sameBinding(outer, columns), condition]) };
  });
}

/** If `build` turns out to need the domain, `left` is computed once, for the domain and for the join that `shared` serves. */
function withDomain(
  left: Plan,
  correlated: readonly Attribute[],
  context: RuleContext,
  build: (pushDown: PushDown, outer: readonly Attribute[], shared: () => Plan) => Plan,
): Plan {
  const all = outputOf(left);
  const places = correlated.map(({ id }) => all.findIndex((column) => column.id === id));
  const outer = places.map((place) => all[place]);
  const id = newId();
  const reference = (output: readonly Attribute[], columns: readonly number[]): Reference => ({
    kind: 'reference',
    id,
    name: 'outer',
    output,
    columns,
  });
  // A left side that is itself correlated has no one result to share.
  const shareable = outerReferences(left).length === 0;
  let isShared = false;
  const domain = (): Plan => {
    if (!shareable) return copyPlan(distinct(keep(left, outer)));
    isShared = true;
    return distinct(reference(outer.map(renew), places));
  };
  const shared = (): Plan =>
    isShared
      ? reference(
          all,
          all.map((_, index) => index),
        )
      : left;
  const child = build(new PushDown(outer, domain, context), outer, shared);
  return isShared ? { kind: 'with', id, name: 'outer', definition: copyPlan(left), child } : child;
}
