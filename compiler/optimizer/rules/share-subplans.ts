import { newId } from '../../plan/build.js';
import { copyPlan } from '../../plan/copy.js';
import { isDeterministic } from '../../plan/expression-tree.js';
import { fingerprint } from '../../plan/fingerprint.js';
import { expressionsOf, mapChildren, outputOf, plansIn } from '../../plan/plan-tree.js';
import type { Plan } from '../../plan/plan.js';
import type { Rule } from '../rule.js';

function isShareable(plan: Plan): boolean {
  return plansIn(plan).every((node) => node.kind !== 'reference' && expressionsOf(node).every(isDeterministic));
}

/** The topmost aggregates that stand in the plan more than once. */
function repeatedIn(root: Plan): Plan[] | undefined {
  const aggregates = plansIn(root).filter((plan) => plan.kind === 'aggregate');
  // Fingerprints are costly, so they are taken only of those that look alike.
  const outline = (plan: Plan): string =>
    plansIn(plan)
      .map((node) => (node.kind === 'relation' ? node.name : node.kind))
      .join();
  const alike = (plans: readonly Plan[], key: (plan: Plan) => string): Plan[][] => {
    const groups = new Map<string, Plan[]>();
    for (const plan of plans) {
      const text = key(plan);
      groups.set(text, [...(groups.get(text) ?? []), plan]);
    }
    return [...groups.values()].filter((group) => group.length > 1);
  };
  if (aggregates.length < 2) return undefined;
  return alike(aggregates, outline).flatMap((group) =>
    alike(group.filter(isShareable), (plan) => fingerprint(plan, 'meaning')),
  )[0];
}

function share(root: Plan): Plan {
  const copies = repeatedIn(root);
  if (!copies) return root;
  const id = newId();
  const replace = (plan: Plan): Plan => {
    if (!copies.includes(plan)) return mapChildren(plan, replace);
    const output = outputOf(plan);
    return { kind: 'reference', id, name: 'shared', output, columns: output.map((_, index) => index) };
  };
  return share({ kind: 'with', id, name: 'shared', definition: copyPlan(copies[0]), child: replace(root) });
}

/**
 * Computes once an aggregate that the query repeats, as when it reads a view twice. Its result is small, so holding it
 * costs little. Two aggregates of `rand()` are not the same aggregate.
 */
export const shareSubplans: Rule = { name: 'ReuseSubplans', apply: share };
