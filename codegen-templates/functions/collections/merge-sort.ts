import type { Builder } from '../../../compiler/ir/builder.js';
import type { Operand } from '../../../compiler/ir/nodes.js';
import { INDEX, borrowed, intType, typeOf } from '../../../compiler/ir/types.js';
import type { ArrayType, DataType } from '../../../runtime/types/data-type.js';
import { isPresent } from '../../expressions/compare.js';
import { collect } from './parts.js';

/** Doubling a position may pass 32 bits. */
const WIDE_INDEX = intType(0, 2 ** 32);

/**
 * A stable sort in IR, so that the comparison is inlined. Like Java's, it only ever asks whether a later element
 * precedes an earlier one, which decides the order of ties under a comparator that never says "equal".
 */
export function mergeSort(
  code: Builder,
  array: Operand,
  type: DataType,
  precedes: (later: Operand, earlier: Operand) => Operand,
): Operand {
  const count = code.count(array);
  const clamp = (index: Operand): Operand =>
    code.choose(
      code.compare('lt', index, count),
      () => code.assume(index, INDEX),
      () => count,
    );

  function merge(source: Operand, start: Operand, middle: Operand, end: Operand, add: (one: Operand) => void): void {
    const [left, right] = [code.variable('left', INDEX, start), code.variable('right', INDEX, middle)];
    code.for('place', start, end, () => {
      const [i, j] = [left.get(), right.get()];
      const isRightNext = code.and(code.compare('lt', j, end), () =>
        code.or(code.compare('ge', i, middle), () => {
          const answer = precedes(code.part(source, j), code.part(source, i));
          return code.and(isPresent(code, answer), () => code.present(answer));
        }),
      );
      const take = (cursor: typeof left, index: Operand) => (): void => {
        add(code.part(source, index));
        cursor.set(code.assume(code.add(index, code.int(1)), INDEX));
      };
      code.if(isRightNext, take(right, j), take(left, i));
    });
  }

  const sorted = code.variable('sorted', borrowed(typeOf(type)), array);
  const runLength = code.variable('runLength', WIDE_INDEX, code.int(1));
  code.while(
    () => code.compare('lt', runLength.get(), count),
    () => {
      const [source, length] = [sorted.get(), runLength.get()];
      const next = code.variable('next', INDEX, code.int(0));
      const merged = collect(code, (type as ArrayType).element, (add) =>
        code.while(
          () => code.compare('lt', next.get(), count),
          () => {
            const start = next.get();
            const middle = clamp(code.add(start, length));
            const end = clamp(code.add(middle, length));
            merge(source, start, middle, end, add);
            next.set(end);
          },
        ),
      );
      sorted.set(merged);
      runLength.set(code.assume(code.add(length, length), WIDE_INDEX));
    },
  );
  return sorted.get();
}
