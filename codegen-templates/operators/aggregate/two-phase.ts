/** Partial aggregation in a table of bounded size, an exchange of the partial states, then a final merge by partition. */
import type { Operand } from '../../../compiler/ir/nodes.js';
import { INDEX } from '../../../compiler/ir/types.js';
import type { Aggregate, Partitioned } from '../../../compiler/planner/physical.js';
import { Exchange } from '../exchange.js';
import type { Generation } from '../template.js';
import { type Groups, identityFields } from './groups.js';
import type { AggregateState } from './state.js';

export interface Phases {
  newGroups(): Groups;
  /** Generates the pipelines that update the groups. `afterRow` goes at the end of each. */
  consume(groups: Groups, afterRow?: () => void): void;
  produce(groups: Groups): void;
}

export function inTwoPhases(
  gen: Generation,
  node: Aggregate,
  plan: Partitioned,
  state: AggregateState,
  phases: Phases,
): void {
  const { code } = gen;
  const partial = phases.newGroups();
  // Groups are read back before all the code that adds them has been generated.
  code.settle(partial.table);
  const columns = identityFields(partial.table);
  const exchange = new Exchange(gen, plan, columns);
  const exchanged = state.allocate(exchange.table);

  const flush = (): void => {
    code.for('index', code.int(0), code.size(partial.table), (index) => {
      const record = code.at(partial.table, index);
      const values = columns.map((field) => code.load(record, field));
      exchange.add(values.slice(0, partial.table.keys.length), values);
      const added = code.at(exchange.table, code.assume(code.sub(code.size(exchange.table), code.int(1)), INDEX));
      state.merge(
        { record: added, copy: exchanged },
        { record: added, copy: exchanged },
        { record, copy: partial.copy },
      );
    });
    code.clear(partial.table);
  };
  phases.consume(partial, () => code.if(code.compare('ge', code.size(partial.table), code.int(plan.capacity)), flush));
  code.once(flush);

  Exchange.eachPartition([exchange], () => {
    const final = phases.newGroups();
    exchange.each((record) => {
      gen.begin(node, 'final');
      const values: Operand[] = columns.map((_, index) => code.load(record, exchange.table.fields[index]));
      const total = { record: code.group(final.table, values), copy: final.copy };
      state.merge(total, total, { record, copy: exchanged });
    });
    phases.produce(final);
  });
}
