import type { Operand } from '../../../compiler/ir/nodes.js';
import { INDEX } from '../../../compiler/ir/types.js';
import type { Window } from '../../../compiler/planner/physical.js';
import { sameValue } from '../../expressions/compare.js';
import { Cutoffs } from '../cutoffs.js';
import { Register } from '../register.js';
import type { SortedRows, Trimmer } from '../sort.js';
import type { Generation } from '../template.js';

const FIRST_TRIM_ROWS = 4096;

/**
 * Each time the buffer has doubled, drops the rows that rank too low in their partition.
 * Later rows can only lower a rank, so none of those could come back.
 */
export function trimPartitions(gen: Generation, node: Window, { table, order }: SortedRows): Trimmer {
  const { code } = gen;
  const { rank, by } = node.groupLimit!;
  code.settle(table);
  const columns = [...table.fields];
  const kept = code.table('buffer', 'kept', [], columns);
  const progress = code.table('cell', 'trim', [], []);
  code.keepPrivate(kept, progress);
  const due = new Register(code, progress, 'due');
  const paysOff = node.orderBy.length > 0 && node.child.rows > 2 * FIRST_TRIM_ROWS;
  const cutoffs = paysOff ? new Cutoffs(code, order, node.partitionBy.length) : undefined;
  const copy = (record: Operand, from: typeof columns): Operand[] => from.map((field) => code.load(record, field));

  const trim = (): void =>
    code.if(code.compare('ge', code.size(table), code.add(due.get(), code.int(FIRST_TRIM_ROWS))), () => {
      code.sort(table, order);
      const [place, current] = ['place', 'rank'].map((name) => code.variable(name, INDEX, code.int(0)));
      const increment = (value: Operand): Operand => code.assume(code.add(value, code.int(1)), INDEX);
      code.for('index', code.int(0), code.size(table), (index) => {
        const record = code.at(table, index);
        const tiesWithPrevious = (keys: typeof order): Operand =>
          code.and(code.compare('gt', index, code.int(0)), () => {
            const previous = code.at(table, code.assume(code.sub(index, code.int(1)), INDEX));
            return keys.reduce<Operand>(
              (same, { field }) =>
                code.and(same, () => sameValue(code, code.load(record, field), code.load(previous, field))),
              code.bool(true),
            );
          });
        code.if(code.not(tiesWithPrevious(order.slice(0, node.partitionBy.length))), () =>
          [place, current].forEach((one) => one.set(code.int(0))),
        );
        place.set(increment(place.get()));
        const advances = by === 'row' ? code.bool(true) : code.not(tiesWithPrevious(order));
        code.if(advances, () => current.set(by === 'peerGroup' ? increment(current.get()) : place.get()));
        code.if(code.compare('le', current.get(), code.int(rank)), () => code.append(kept, copy(record, columns)));
        const fills = code.compare('eq', (by === 'peerGroup' ? current : place).get(), code.int(rank));
        code.if(fills, () => cutoffs?.lowerTo(record));
      });
      code.clear(table);
      code.for('index', code.int(0), code.size(kept), (index) =>
        code.append(table, copy(code.at(kept, index), kept.fields)),
      );
      code.clear(kept);
      due.set(code.mul(code.size(table), code.int(2)));
    });
  return { cutoffs, trim };
}
