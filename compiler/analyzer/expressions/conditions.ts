import { BOOLEAN, catalogString } from '../../../runtime/types/data-type.js';
import type * as syntax from '../../parser/syntax.js';
import type { Expression } from '../../plan/expression.js';
import { fail } from '../errors.js';
import type { Scope } from '../scope.js';

/** The condition of WHERE, ON, HAVING or QUALIFY. Spark casts that of HAVING, and wants the others BOOLEAN already. */
export function bindCondition(node: syntax.Expression, scope: Scope): Expression {
  const { clause, context } = scope;
  const condition = context.bind(node, scope);
  if (condition.type.kind === 'boolean') return condition;
  if (clause === 'HAVING') return context.sql.at(node.origin).cast(condition, BOOLEAN);
  fail(
    clause === 'ON' ? 'JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE' : 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN',
    `${clause} takes a BOOLEAN, but this is of type ${catalogString(condition.type)}.`,
    node.origin,
  );
}
