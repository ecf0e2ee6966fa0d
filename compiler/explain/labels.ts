/** The wording that logical and physical plans share. Operators have Spark's names. */
import { isPassThrough } from '../plan/build.js';
import type { Expression, Named, SortKey } from '../plan/expression.js';
import type { JoinType, Plan } from '../plan/plan.js';
import type { Physical } from '../planner/physical.js';

export const JOIN_NAMES: Record<JoinType, string> = {
  inner: 'Inner',
  left: 'LeftOuter',
  right: 'RightOuter',
  full: 'FullOuter',
  semi: 'LeftSemi',
  anti: 'LeftAnti',
  mark: 'ExistenceJoin',
  single: 'LeftSingle',
};

type SharedKind =
  | 'project'
  | 'filter'
  | 'expand'
  | 'window'
  | 'generate'
  | 'limit'
  | 'union'
  | 'with'
  | 'reference'
  | 'recursion'
  | 'range';

export class Labels {
  constructor(readonly show: (expression: Expression) => string) {}

  list(expressions: readonly Expression[]): string {
    return `[${expressions.map((expression) => this.show(expression)).join(', ')}]`;
  }

  named(columns: readonly Named[]): string {
    const items = columns.map(
      (column) => `${isPassThrough(column) ? '' : `${this.show(column.expression)} AS `}${this.show(column.attribute)}`,
    );
    return `[${items.join(', ')}]`;
  }

  order(keys: readonly SortKey[]): string {
    const items = keys.map(
      (key) =>
        `${this.show(key.expression)} ${key.descending ? 'DESC' : 'ASC'} NULLS ${key.nullsFirst ? 'FIRST' : 'LAST'}`,
    );
    return `[${items.join(', ')}]`;
  }

  shared(node: Extract<Plan | Physical, { kind: SharedKind }>): string {
    switch (node.kind) {
      case 'project':
        return `Project ${this.named(node.columns)}`;
      case 'filter':
        return `Filter ${this.show(node.condition)}`;
      case 'expand':
        return `Expand [${node.projections.map((projection) => this.list(projection)).join(', ')}], ${this.list(node.output)}`;
      case 'window':
        return `Window ${this.named(node.functions)}, ${this.list(node.partitionBy)}, ${this.order(node.orderBy)}`;
      case 'generate':
        return `Generate posexplode(${this.show(node.array)}), ${node.outer}, ${this.list([node.position, node.element])}`;
      case 'limit':
        return (
          [node.limit < Infinity && `GlobalLimit ${node.limit}`, node.offset > 0 && `Offset ${node.offset}`]
            .filter(Boolean)
            .join(', ') || 'Offset 0'
        );
      case 'union':
        return 'Union';
      case 'with':
        return `WithCTE ${node.name}`;
      case 'reference':
        return `CTERelationRef ${node.name} ${this.list(node.output)}`;
      case 'recursion':
        return `UnionLoop ${node.name} ${this.list(node.output)}`;
      case 'range':
        return `Range (${node.start}, ${node.start + BigInt(node.count) * node.step}, step=${node.step})`;
    }
  }
}
