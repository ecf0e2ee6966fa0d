/** AND, OR and NOT, and the conditions of clauses. */
import { BOOLEAN, catalogString } from '../../../runtime/types/data-type.js';
import type * as syntax from '../../parser/syntax.js';
import { coalesce, ifThenElse, isNull, literal, not, nullOf } from '../../plan/build.js';
import type { Expression, Subquery } from '../../plan/expression.js';
import { outerReferences } from '../../plan/plan-tree.js';
import { fail } from '../errors.js';
import { flag, type Scope } from '../scope.js';
import { labelled, nameOf } from './labels.js';
import { bindSubquery } from './subqueries.js';

type Junction = Extract<syntax.Expression, { kind: 'and' | 'or' }>;

/** Where a term stands in a tree of AND, OR and NOT. */
interface Position {
  /** Under an odd number of NOTs. */
  readonly isNegated: boolean;
  /** The tree is a clause's whole condition, so NULL and FALSE come to the same. */
  readonly isCondition: boolean;
}

/** The terms of `a AND b AND c`, however it nests, without recursing. */
function termsOf(root: Junction): syntax.Expression[] {
  const terms: syntax.Expression[] = [];
  const stack: syntax.Expression[] = [root];
  for (let node = stack.pop(); node; node = stack.pop()) {
    if (node.kind === root.kind) for (const arg of node.args.toReversed()) stack.push(arg);
    else terms.push(node);
  }
  return terms;
}

/**
 * Spark answers IN with a join, and so gives FALSE where the standard has NULL, for `x IN (…)` and `x NOT IN (…)` alike.
 * It needs no join for a literal NULL, or in an ON that the subquery does not read. Those keep their NULL, and outside
 * ANSI mode give it even when the subquery is empty.
 */
function settleNull(test: Subquery, scope: Scope, { isNegated, isCondition }: Position): Expression {
  const { context, clause } = scope;
  const [value] = test.args;
  const isLiteralNull = value.kind === 'literal' && value.value === null;
  const keepsNull =
    test.args.length === 1 && (isLiteralNull || (clause === 'ON' && outerReferences(test.plan).length === 0));
  const like = (result: Expression): Expression => labelled(result, () => nameOf(test));
  if (!test.nullable || (isCondition && !(keepsNull && isNegated))) return test;
  if (!keepsNull) return like(coalesce([test, literal(isNegated, BOOLEAN)]));
  const isLegacy = flag(context, 'legacy.nullInEmptyListBehavior', !context.sql.settings.ansi);
  return isLegacy ? like(ifThenElse(isNull(value), nullOf(BOOLEAN), test)) : test;
}

export function bindLogic(
  node: syntax.Expression,
  scope: Scope,
  position: Position = { isNegated: false, isCondition: false },
): Expression {
  const { context } = scope;
  const operand = (child: syntax.Expression, at: Position): Expression =>
    context.sql.at(child.origin ?? node.origin).condition(bindLogic(child, scope, at));
  switch (node.kind) {
    case 'and':
    case 'or': {
      const args = termsOf(node).map((term) => operand(term, position));
      return { kind: node.kind, type: BOOLEAN, nullable: args.some((arg) => arg.nullable), args };
    }
    case 'not': {
      const child = operand(node.child, { ...position, isNegated: !position.isNegated });
      return labelled(not(child), () => `(NOT ${nameOf(child)})`);
    }
    case 'inSubquery':
      return settleNull(bindSubquery(node, scope), scope, position);
    default:
      return context.bind(node, scope);
  }
}

/** The condition of WHERE, ON, HAVING or QUALIFY. Spark casts that of HAVING, and wants the others BOOLEAN already. */
export function bindCondition(node: syntax.Expression, scope: Scope): Expression {
  const { clause, context } = scope;
  // In HAVING a test may be a grouping key, so it has to read as it does there.
  const condition = bindLogic(node, scope, { isNegated: false, isCondition: clause !== 'HAVING' });
  if (condition.type.kind === 'boolean') return condition;
  if (clause === 'HAVING') return context.sql.at(node.origin).cast(condition, BOOLEAN);
  fail(
    clause === 'ON' ? 'JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE' : 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN',
    `${clause} takes a BOOLEAN, but this is of type ${catalogString(condition.type)}.`,
    node.origin,
  );
}
