/** Splits rows by a hash of their keys, so that an operator can hold the state of a few partitions at a time. */
import type { Field, Operand, Table } from '../../compiler/ir/nodes.js';
import type { FieldSpec } from '../../compiler/ir/program-builder.js';
import { INDEX } from '../../compiler/ir/types.js';
import type { Partitioned } from '../../compiler/planner/physical.js';
import { Register } from './register.js';
import { type Generation, wantsMore } from './template.js';

export class Exchange {
  readonly table: Table;
  private readonly partition: Field;
  /** The rows of the partitions that are being read. */
  private readonly start: Register;
  private readonly end: Register;

  constructor(
    private readonly gen: Generation,
    private readonly plan: Partitioned,
    fields: readonly FieldSpec[],
  ) {
    const { code } = gen;
    this.table = code.table('buffer', 'exchange', [], [...fields, { name: 'partition', type: INDEX }]);
    this.partition = this.table.fields[fields.length];
    const cursor = code.table('cell', 'exchange cursor', [], []);
    [this.start, this.end] = ['start', 'end'].map((name) => new Register(code, cursor, name));
  }

  add(keys: readonly Operand[], values: readonly Operand[]): void {
    const { code } = this.gen;
    code.append(this.table, [...values, code.rem(code.hash(keys), code.int(this.plan.partitions))]);
  }

  /** A pipeline over the partitions that are being read. */
  each(generate: (record: Operand) => void): void {
    const { code } = this.gen;
    code.times(
      () => this.taken(),
      (row) => generate(code.at(this.table, code.assume(code.add(this.start.get(), row), INDEX))),
    );
  }

  private taken(): Operand {
    const { code } = this.gen;
    return code.assume(code.sub(this.end.get(), this.start.get()), INDEX);
  }

  private hasMore(): Operand {
    const { code } = this.gen;
    return code.compare('lt', this.end.get(), code.size(this.table));
  }

  /**
   * Repeats the pipelines of `generate`, each time for the same partitions of every exchange. Neighbouring partitions are
   * taken together until the first exchange has given enough rows, so the real sizes decide how many turns there are.
   */
  static eachPartition(exchanges: readonly Exchange[], generate: () => void): void {
    const [first] = exchanges;
    const { gen, plan } = first;
    const { code } = gen;
    const next = new Register(code, code.table('cell', 'partitions', [], []), 'upcoming');
    const anyLeft = (): Operand => exchanges.map((one) => one.hasMore()).reduce((a, b) => code.or(a, b));
    code.once(() =>
      exchanges.forEach(({ table, partition }) =>
        code.sort(table, [{ field: partition, descending: false, nullsFirst: true }]),
      ),
    );
    code.repeatWhile(
      () => code.and(anyLeft(), wantsMore(gen)),
      () => {
        code.once(() => {
          for (const { start, end } of exchanges) start.set(end.get());
          code.while(
            () => code.and(anyLeft(), code.compare('lt', first.taken(), code.int(plan.rowsAtOnce))),
            () => {
              for (const { table, partition, end } of exchanges) {
                end.advance(code.size(table), (index) =>
                  code.compare('eq', code.load(code.at(table, index), partition), next.get()),
                );
              }
              next.set(code.add(next.get(), code.int(1)));
            },
          );
        });
        generate();
      },
    );
  }
}
