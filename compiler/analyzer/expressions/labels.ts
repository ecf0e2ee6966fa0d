/** Facts about single uses of an expression, kept beside the tree so that plans stay free of them. */
import type { Located } from '../../parser/syntax.js';
import { columnName } from '../../plan/display.js';
import type { Expression } from '../../plan/expression.js';

const labels = new WeakMap<Expression, () => string>();
const places = new WeakMap<Expression, Located>();

/** The same expression, reading otherwise in generated column names: `s.x` is a call of `get_field`. */
export function labelled<E extends Expression>(expression: E, label: () => string): E {
  const use = { ...expression };
  labels.set(use, label);
  return use;
}

export function nameOf(expression: Expression): string {
  return labels.get(expression)?.() ?? columnName(expression, (node) => labels.get(node)?.());
}

export function namesOf(expressions: readonly Expression[]): string {
  return expressions.map(nameOf).join(', ');
}

/** Notes where a column was named, for errors that are found later. */
export function placed<E extends Expression>(expression: E, node: Located): E {
  places.set(expression, node);
  return expression;
}

export function placeOf(expression: Expression): Located | undefined {
  return places.get(expression);
}
