import { internalError } from '../../runtime/errors.js';
import { Estimator, asEquality } from '../optimizer/estimate.js';
import { and, conjuncts, newId } from '../plan/build.js';
import type { Attribute, Literal, Named } from '../plan/expression.js';
import { attributesIn, joinOutput, outputOf } from '../plan/plan-tree.js';
import { type Join, type Plan, keepsUnmatched, otherSide } from '../plan/plan.js';
import { addJoinFilter } from './join-filters.js';
import { nullabilityIn } from './nullability.js';
import type { Physical } from './physical.js';

/** A right side this small is always the one held, so that rows come in the order of the left. */
const FEW_ROWS = 16;

/** The columns of a projection, which are known not to be NULL wherever the child's are. */
function refined(columns: readonly Named[], child: Physical): Attribute[] {
  const mayBeNull = nullabilityIn(child);
  return columns.map(({ attribute, expression }) =>
    attribute.nullable && !mayBeNull(expression) ? { ...attribute, nullable: false } : attribute,
  );
}

class Planner {
  private readonly estimator: Estimator;
  private readonly definitions = new Map<number, Physical>();

  constructor(root: Plan) {
    this.estimator = new Estimator(root);
  }

  /** `limit` is how many of the plan's first rows are wanted. */
  plan(plan: Plan, limit = Infinity): Physical {
    const sized = { output: outputOf(plan), rows: this.estimator.of(plan).rows };
    switch (plan.kind) {
      case 'relation': {
        const { encodings, statistics } = plan.source;
        const output = plan.output.map((column, index) =>
          encodings?.[plan.columns[index]].hasNulls === false ? { ...column, nullable: false } : column,
        );
        return { ...plan, ...sized, output, mostRows: encodings ? statistics.rows : Infinity };
      }
      case 'values':
        return {
          kind: 'values',
          ...sized,
          data: plan.rows.map((row) => row.map((cell) => (cell as Literal).value)),
          mostRows: plan.rows.length,
        };
      case 'range':
        return { ...sized, ...plan, mostRows: plan.count };
      case 'reference':
        return { ...plan, ...sized, mostRows: this.definitions.get(plan.id)?.mostRows ?? Infinity };
      case 'join':
        return this.join(plan);
      case 'union': {
        const children = plan.children.map((child) => this.plan(child));
        return { ...plan, ...sized, children, mostRows: children.reduce((total, child) => total + child.mostRows, 0) };
      }
      case 'with': {
        const definition = this.plan(plan.definition);
        this.definitions.set(plan.id, definition);
        const child = this.plan(plan.child, limit);
        return { ...plan, ...sized, definition, child, output: child.output, mostRows: child.mostRows };
      }
      case 'recursion':
        return { ...plan, ...sized, anchor: this.plan(plan.anchor), step: this.plan(plan.step), mostRows: Infinity };
      case 'setOperation':
        throw internalError('A set operation reached the planner');
      default:
        return this.unary(plan, limit);
    }
  }

  private unary(plan: Exclude<Extract<Plan, { child: Plan }>, { kind: 'with' }>, limit: number): Physical {
    const child = this.plan(
      plan.child,
      plan.kind === 'limit' ? plan.offset + plan.limit : plan.kind === 'project' ? limit : Infinity,
    );
    const like = { child, output: child.output, rows: this.estimator.of(plan).rows, mostRows: child.mostRows };
    switch (plan.kind) {
      case 'project':
        return { ...plan, ...like, output: refined(plan.columns, child) };
      case 'aggregate': {
        const output = [...refined(plan.groups, child), ...attributesIn(plan.aggregates)];
        return { ...plan, ...like, output, mostRows: plan.groups.length > 0 ? child.mostRows : 1 };
      }
      case 'expand':
        return { ...plan, ...like, output: plan.output, mostRows: child.mostRows * plan.projections.length };
      case 'generate':
        return { ...plan, ...like, output: outputOf(plan), mostRows: Infinity };
      case 'window':
        return { ...plan, ...like, output: [...child.output, ...attributesIn(plan.functions)] };
      case 'sort':
        return { ...plan, ...like, limit };
      default:
        return { ...plan, ...like };
    }
  }

  /** The smaller side is held. Every join type can hold either. */
  private join(plan: Join): Physical {
    const { type, mark } = plan;
    const terms = conjuncts(plan.condition);
    const equalities = terms.map((term) => asEquality(term, plan.left, plan.right));
    const keys = equalities.filter((key) => key !== undefined);
    const sides = { left: this.plan(plan.left), right: this.plan(plan.right) };
    const build = sides.left.rows < sides.right.rows && sides.right.rows > FEW_ROWS ? 'left' : 'right';
    const probe = otherSide(build);
    const id = newId();
    if (keys.length > 0 && !keys.some((key) => key.nullSafe) && !keepsUnmatched(type, probe)) {
      const share = this.estimator.matchedShare(plan, probe, keys);
      sides[probe] = addJoinFilter(sides[probe], { join: id, keys: keys.map((key) => key[probe]), share });
    }
    const [left, right] = [sides.left.mostRows, sides.right.mostRows];
    const pairs = ['semi', 'anti', 'mark', 'single'].includes(type) ? left : (left + 1) * (right + 1);
    return {
      kind: 'join',
      id,
      type,
      mark,
      ...sides,
      build,
      keys,
      residual: and(terms.filter((_, index) => !equalities[index])),
      output: joinOutput(type, sides.left.output, sides.right.output, mark),
      rows: this.estimator.of(plan).rows,
      mostRows: pairs,
    };
  }
}

export function planPhysically(plan: Plan): Physical {
  return new Planner(plan).plan(plan);
}
