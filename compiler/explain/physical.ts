import { catalogString, structType } from '../../runtime/types/data-type.js';
import { isLiteral } from '../plan/build.js';
import { columnName, describe } from '../plan/display.js';
import { type Physical, inputsOf } from '../planner/physical.js';
import { JOIN_NAMES, Labels } from './labels.js';
import { drawTree } from './tree.js';

function label(node: Physical, labels: Labels): string {
  switch (node.kind) {
    case 'relation': {
      const { source, name, output } = node;
      if (source.encodings) return `InMemoryTableScan ${name} ${labels.list(output)}`;
      return `Scan ${source.format} ${name}${labels.list(output)} ReadSchema: ${catalogString(structType(output))}`;
    }
    case 'values':
      return node.output.length === 0 && node.data.length === 1
        ? 'Scan OneRowRelation'
        : `LocalTableScan ${labels.list(node.output)}`;
    case 'join': {
      const keys = (['left', 'right'] as const).map((side) => labels.list(node.keys.map((key) => key[side])));
      const how = `${JOIN_NAMES[node.type]}, Build${node.build === 'left' ? 'Left' : 'Right'}`;
      const residual = isLiteral(node.residual, true) ? '' : `, ${labels.show(node.residual)}`;
      return node.keys.length > 0
        ? `BroadcastHashJoin ${keys.join(', ')}, ${how}${residual}`
        : `BroadcastNestedLoopJoin ${how}${residual}`;
    }
    case 'joinFilter':
      return `Filter might_contain(${labels.list(node.keys)})`;
    case 'aggregate':
      return `HashAggregate(keys=${labels.named(node.groups)}, functions=${labels.list(node.aggregates.map(({ expression }) => expression))})`;
    case 'sort':
      return node.limit < Infinity
        ? `TakeOrderedAndProject(limit=${node.limit}, orderBy=${labels.order(node.order)})`
        : `Sort ${labels.order(node.order)}`;
    default:
      return labels.shared(node);
  }
}

const WITH_IDS = new Labels((expression) => describe(expression));

/** Generated code leaves ids out, so that one query always gives the same text. */
const PLAIN = new Labels((expression) => columnName(expression));

export function describeOperator(node: Physical, phase?: string): string {
  const text = node.kind === 'relation' ? `Scan ${node.name}` : label(node, PLAIN);
  return phase ? text.replace(/^\w+/, `$& (${phase}) `).replace(/ {2}/, ' ') : text;
}

/** `*(n)` marks the stages in which an operator's code stands. */
export function drawPhysical(root: Physical, stages: ReadonlyMap<Physical, readonly number[]>): string {
  const marked = (node: Physical): string =>
    `${stages.has(node) ? `*(${stages.get(node)!.join(', ')}) ` : ''}${label(node, WITH_IDS)}`;
  return drawTree(root, marked, inputsOf);
}
