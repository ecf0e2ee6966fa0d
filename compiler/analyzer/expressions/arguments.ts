/** The arguments of a call: values, `*` and lambdas. */
import type { FunctionEntry } from '../../functions/entry.js';
import { type OpenLambda, closeLambdas } from '../../functions/lambdas.js';
import type * as syntax from '../../parser/syntax.js';
import { contains } from '../../plan/expression-tree.js';
import type { Expression } from '../../plan/expression.js';
import { fail } from '../errors.js';
import type { Scope } from '../scope.js';
import { bindList } from './star.js';

function openLambda(node: Extract<syntax.Expression, { kind: 'lambda' }>, scope: Scope): OpenLambda {
  return {
    kind: 'openLambda',
    names: node.parameters,
    origin: node.origin,
    body(parameters) {
      const lambdaVariables = [...parameters, ...(scope.lambdaVariables ?? [])];
      const body = scope.context.bind(node.body, { ...scope, lambdaVariables });
      if (!contains(body, ({ kind }) => kind === 'subquery')) return body;
      fail(
        'UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.HIGHER_ORDER_FUNCTION',
        'A lambda cannot hold a subquery. Select its value first, and use that column.',
        node.origin,
      );
    },
  };
}

export function bindArguments(node: syntax.FunctionCall, entry: FunctionEntry, scope: Scope): readonly Expression[] {
  const given = node.args.flatMap<Expression | OpenLambda>((arg) =>
    arg.kind === 'lambda' ? openLambda(arg, scope) : bindList([arg], scope),
  );
  return closeLambdas(scope.context.sql.at(node.origin), entry, given);
}
