import { isLiteral } from '../plan/build.js';
import { describe } from '../plan/display.js';
import { childrenOf, subqueriesOf } from '../plan/plan-tree.js';
import type { Plan } from '../plan/plan.js';
import { JOIN_NAMES, Labels } from './labels.js';
import { drawTree } from './tree.js';

const labels = new Labels((expression) => describe(expression));

function label(plan: Plan): string {
  switch (plan.kind) {
    case 'relation':
      return `Relation ${plan.name}${labels.list(plan.output)} ${plan.source.format}`;
    case 'values':
      return plan.output.length === 0 && plan.rows.length === 1
        ? 'OneRowRelation'
        : `LocalRelation ${labels.list(plan.output)}`;
    case 'join':
      return `Join ${JOIN_NAMES[plan.type]}${isLiteral(plan.condition, true) ? '' : `, ${describe(plan.condition)}`}`;
    case 'aggregate':
      return `Aggregate ${labels.named(plan.groups)}, ${labels.named(plan.aggregates)}`;
    case 'window':
      return labels.shared(plan) + (plan.groupLimit ? `, WindowGroupLimit ${plan.groupLimit.rank}` : '');
    case 'hint':
      return `ResolvedHint (strategy=${plan.strategy})`;
    case 'sort':
      return `Sort ${labels.order(plan.order)}`;
    case 'setOperation':
      return `${plan.operator === 'intersect' ? 'Intersect' : 'Except'}${plan.all ? ' All' : ''}`;
    default:
      return labels.shared(plan);
  }
}

/** `note` adds to each line. Subqueries are drawn as the first children of the node that holds them. */
export function drawLogical(root: Plan, note: (plan: Plan) => string = () => ''): string {
  return drawTree(
    root,
    (plan) => label(plan) + note(plan),
    (plan) => [...subqueriesOf(plan).map((subquery) => subquery.plan), ...childrenOf(plan)],
  );
}
