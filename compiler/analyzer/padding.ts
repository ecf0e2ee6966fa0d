/** A CHAR column holds its values padded with spaces, so what it is compared with must be padded too. */
import { INT } from '../../runtime/types/data-type.js';
import type { Binder } from '../functions/entry.js';
import { literal } from '../plan/build.js';
import { isFoldable } from '../plan/expression-tree.js';
import type { Expression } from '../plan/expression.js';
import { labelled, nameOf } from './expressions/labels.js';

function charLength(operand: Expression): number | undefined {
  const length = operand.kind === 'attribute' ? operand.declared?.length : undefined;
  return length?.padded ? length.limit : undefined;
}

/** The operands of a comparison, all as long as the longest, if they are CHAR columns and constant strings. */
export function padChars<Operands extends Expression[]>(operands: [...Operands], sql: Binder): Operands {
  const fits = (operand: Expression): boolean =>
    charLength(operand) !== undefined || (['string', 'void'].includes(operand.type.kind) && isFoldable(operand));
  if (operands.every((operand) => charLength(operand) === undefined) || !operands.every(fits)) return operands;
  const lengths = operands.map(
    (operand) => charLength(operand) ?? [...((sql.evaluate(operand) as string | null) ?? '')].length,
  );
  const longest = lengths.reduce((a, b) => Math.max(a, b));
  return operands.map((operand, index) =>
    lengths[index] === longest
      ? operand
      : labelled(sql.call('rpad', operand, literal(longest, INT)), () => nameOf(operand)),
  ) as Operands;
}
