/** `explode` and its kin, in a select list, a LATERAL VIEW or FROM. */
import { INT, type ArrayType } from '../../runtime/types/data-type.js';
import type * as syntax from '../parser/syntax.js';
import { attribute, named } from '../plan/build.js';
import { attributesOf } from '../plan/expression-tree.js';
import type { Named } from '../plan/expression.js';
import { extend } from '../plan/plan-tree.js';
import type { Generate } from '../plan/plan.js';
import { bindArguments } from './expressions/arguments.js';
import { findFunction, functionName, requireFunction } from './expressions/calls.js';
import { isLateralAlias } from './expressions/columns.js';
import { count, fail, quote } from './errors.js';
import { placeOf } from './expressions/labels.js';
import { columnOf, scopeOf, type Context, type Scope, type Table } from './scope.js';

export interface Generated {
  /** Over the scope's input. */
  readonly generate: Generate;
  /** Over `generate`. */
  readonly columns: readonly Named[];
}

export function isGenerator(node: syntax.Expression, context: Context): node is syntax.FunctionCall {
  return node.kind === 'call' && node.over === undefined && findFunction(node, context)?.kind === 'generator';
}

/** Without `names`, the columns keep those that the generator gives them. */
export function bindGenerator(
  node: syntax.FunctionCall,
  scope: Scope,
  names: readonly string[],
  isOuter = false,
): Generated {
  const args = bindArguments(node, requireFunction(node, scope.context), scope);
  const alias = args.flatMap(attributesOf).find(isLateralAlias);
  if (alias) {
    const message = `A generator cannot read ${quote(alias.name)}, an alias of the same select list.`;
    fail('UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_GENERATOR', message, placeOf(alias)?.origin);
  }
  const generator = scope.context.sql.at(node.origin).generate(functionName(node)!, args);
  const { array } = generator;
  const outer = isOuter || generator.outer === true;
  const type = array.type as ArrayType;
  const position = attribute('position', INT, outer);
  const element = attribute('element', type.element, outer || type.containsNull);
  const columns = generator.columns(element, position);
  if (names.length > 0 && names.length !== columns.length) {
    const message = `${quote(node.name)} gives ${count(columns.length, 'column')} here, but has ${count(names.length, 'name')}.`;
    fail('UDTF_ALIAS_NUMBER_MISMATCH', message, node.origin);
  }
  return {
    generate: { kind: 'generate', child: scope.input.plan, array, outer, position, element },
    columns: columns.map((column, index) => named(names[index] ?? column.attribute.name, column.expression)),
  };
}

/** The input's columns, then the generator's. */
export function withGenerated(input: Table, { generate, columns }: Generated, qualifier: syntax.Name): Table {
  const added = columns.map((column) => columnOf(column.attribute, qualifier));
  return { ...input, plan: extend(generate, columns), columns: [...input.columns, ...added] };
}

export function resolveLateralView(node: Extract<syntax.Query, { kind: 'lateralView' }>, context: Context): Table {
  const input = context.resolve(node.child, context);
  if (requireFunction(node.call, context).kind !== 'generator') {
    const message = `LATERAL VIEW takes a generator, such as explode, and ${quote(node.call.name)} is not one.`;
    fail('UNSUPPORTED_GENERATOR.NOT_GENERATOR', message, node.call.origin);
  }
  const generated = bindGenerator(node.call, scopeOf(context, 'FROM', input), node.columns, node.outer);
  return withGenerated(input, generated, [node.name]);
}
