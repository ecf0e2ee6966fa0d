import { typeOf } from '../../compiler/ir/types.js';
import { and } from '../../compiler/plan/build.js';
import type { Scan } from '../../compiler/planner/physical.js';
import { arrayType } from '../../runtime/types/data-type.js';
import { mayJoin } from './join/keys.js';
import { where } from './streaming.js';
import type { Generation } from './template.js';

/** A pipeline with a row for each partition of a scan's source. It reports those that its filters, and the joins above, want. */
export function choosePartitions(gen: Generation, node: Scan): void {
  const { code } = gen;
  const { columns, values } = node.source.partitioning!;
  const report = gen.topic({ kind: 'partition', node });
  code.times(
    () => code.int(values.length),
    (partition) => {
      gen.begin(node, 'partitions');
      const row = gen.emptyRow().with(node.output, (index) => () => {
        const items = values.map((constants) => constants[columns.indexOf(node.columns[index])]);
        return code.part(code.constant(items, typeOf(arrayType(node.output[index].type))), partition);
      });
      where(gen, and(node.partitionFilters), row, (passed) => {
        const wanted = node.dynamicFilters.map((filter) => mayJoin(gen, filter, passed));
        code.if(
          wanted.reduce((a, b) => code.and(a, b), code.bool(true)),
          () => report(partition),
        );
      });
    },
  );
}
