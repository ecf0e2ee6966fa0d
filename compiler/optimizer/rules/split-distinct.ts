import { isFloating, isNested } from '../../../runtime/types/data-type.js';
import { isMergeable } from '../../functions/probes.js';
import { named, passThrough } from '../../plan/build.js';
import { keyOf } from '../../plan/expression-tree.js';
import type { AggregateCall } from '../../plan/expression.js';
import { attributesIn, transformPlan } from '../../plan/plan-tree.js';
import type { Aggregate, Plan } from '../../plan/plan.js';
import type { Rule } from '../rule.js';

const variablesOf = ({ args }: AggregateCall): AggregateCall['args'] => args.filter(({ kind }) => kind !== 'literal');

function split(plan: Aggregate): Plan {
  const calls = plan.aggregates.map(({ expression }) => expression);
  const argumentSets = new Set(calls.map((call) => variablesOf(call).map(keyOf).join()));
  if (argumentSets.size !== 1 || !calls.every((call) => call.distinct && !call.filtered)) return plan;
  const variables = variablesOf(calls[0]);
  if (variables.length === 0 || variables.some(({ type }) => isNested(type) || isFloating(type))) return plan;
  const values = variables.map((arg) => named(arg.kind === 'attribute' ? arg.name : 'value', arg));
  const aggregates = plan.aggregates.map(({ attribute, expression: call }) => {
    const args = call.args.map((arg) => values[variablesOf(call).indexOf(arg)]?.attribute ?? arg);
    return { attribute, expression: { ...call, distinct: false, args } };
  });
  const child: Plan = { kind: 'aggregate', child: plan.child, groups: [...plan.groups, ...values], aggregates: [] };
  return { ...plan, child, groups: attributesIn(plan.groups).map(passThrough), aggregates };
}

/**
 * `count(DISTINCT x) … GROUP BY k` becomes a count over the distinct pairs of `k` and `x`, which threads can share.
 * Every aggregate must be DISTINCT in the same arguments: a `count(*)` beside it would lose the duplicates.
 */
export const splitDistinct: Rule = {
  name: 'RewriteDistinctAggregates',
  apply: (root, { sql }) =>
    transformPlan(root, (plan) =>
      plan.kind === 'aggregate' &&
      plan.aggregates.every(({ expression }) => expression.distinct && isMergeable(expression, sql))
        ? split(plan)
        : plan,
    ),
};
