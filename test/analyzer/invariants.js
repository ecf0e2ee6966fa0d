import { childrenOf, expressionsOf, outerReferences, outputOf, plansIn } from '../../dist/compiler/plan/plan-tree.js';
import { nodesOf } from '../../dist/compiler/plan/expression-tree.js';

const isPassedThrough = ({ attribute, expression }) =>
  expression.kind === 'attribute' && expression.id === attribute.id;

function definedBy(plan) {
  if (plan.kind === 'generate') return [plan.position, plan.element];
  if (plan.output) return plan.output;
  const columns = [plan.columns, plan.groups, plan.aggregates, plan.functions].flatMap((list) => list ?? []);
  return columns.filter((column) => !isPassedThrough(column)).map((column) => column.attribute);
}

/** What the optimizer relies on in an analyzed plan. Gives a line for each promise that is broken. */
export function violationsIn(root) {
  const found = outerReferences(root).map(({ name }) => `${name} comes from nowhere`);
  const ids = new Set();
  for (const plan of plansIn(root)) {
    for (const { id, name } of definedBy(plan)) {
      if (ids.has(id)) found.push(`${name} is defined twice`);
      ids.add(id);
    }
    const output = outputOf(plan);
    if (new Set(output.map(({ id }) => id)).size < output.length) found.push(`a ${plan.kind} outputs a column twice`);
    const inputs = new Map(
      childrenOf(plan)
        .flatMap(outputOf)
        .map((column) => [column.id, column]),
    );
    const calls = (plan.aggregates ?? plan.functions ?? []).map(({ expression }) => expression);
    for (const node of expressionsOf(plan).flatMap(nodesOf)) {
      if (node.kind === 'attribute' && !node.nullable && inputs.get(node.id)?.nullable)
        found.push(`${node.name} may be NULL`);
      const isCall = node.kind === 'aggregate' || node.kind === 'windowFunction';
      if (isCall && !calls.includes(node)) found.push(`${node.name} stands in a ${plan.kind}`);
    }
    for (const { attribute, expression } of plan.kind === 'project' ? plan.columns : []) {
      if (expression.nullable && !attribute.nullable) found.push(`${attribute.name} may be NULL`);
    }
  }
  return found;
}
