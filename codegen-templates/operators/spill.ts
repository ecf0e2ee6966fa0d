/** Operators whose state does not fit in memory. Their input goes to disk, and comes back a few partitions at a time. */
import type { Operand, Table } from '../../compiler/ir/nodes.js';
import { INDEX } from '../../compiler/ir/types.js';
import type { Holder } from '../../compiler/planner/physical.js';
import { type KeyedInput, keysIn, partitionOf } from './exchange.js';
import { Register } from './register.js';
import { type Generation, fieldsFor, rowIn, valuesOf, wantsMore } from './template.js';

/** Many more than there are turns, so that the turns come out about equal. */
const PARTITIONS = 2 ** 16;

/** Pipelines over the rows of a buffer, or of a spool from its start. */
export function eachHeld(gen: Generation, table: Table, generate: (record: Operand) => void): void {
  const { code } = gen;
  if (table.kind !== 'spool') return code.each(table, generate);
  code.once(() => code.seal(table));
  code.repeatWhile(
    () => code.and(wantsMore(gen), () => code.refill(table)),
    () => code.each(table, generate),
  );
}

function spoolOf(gen: Generation, node: Holder, keyed: KeyedInput): Table {
  const { code } = gen;
  const { input } = keyed;
  const table = code.table('buffer', 'spilled', [], [...fieldsFor(input.output), { name: 'partition', type: INDEX }]);
  code.spool(table, node.spill!, [{ field: table.fields.at(-1)!, descending: false, nullsFirst: true }]);
  gen.rowsOf(input, (row) => {
    gen.begin(node, 'spill');
    code.append(table, [...valuesOf(input.output, row), partitionOf(gen, keysIn(gen, keyed, row), PARTITIONS)]);
  });
  code.once(() => code.seal(table));
  return table;
}

/**
 * Repeats an operator's code, each time over the same partitions of all inputs. The first input, which the operator must
 * read first, sets how many: those that one load of it reaches into.
 */
export function fromDisk(gen: Generation, node: Holder, inputs: readonly KeyedInput[], generate: () => void): void {
  const { code } = gen;
  const spools = inputs.map((input) => spoolOf(gen, node, input));
  // It stays past all partitions in the turn that finds the first input used up, which is the last.
  const last = new Register(code, code.table('cell', 'turn', [], []), 'last partition');
  const isOpen = (): Operand => code.compare('eq', last.get(), code.int(PARTITIONS));

  function loadMore(table: Table): Operand {
    const loaded = code.refill(table, last.get());
    code.if(code.and(code.bool(table === spools[0]), code.and(loaded, isOpen())), () => {
      const end = code.assume(code.sub(code.size(table), code.int(1)), INDEX);
      last.set(code.load(code.at(table, end), table.fields.at(-1)!));
    });
    return loaded;
  }

  inputs.forEach(({ input }, index) =>
    gen.replays.set(input, (emit) =>
      code.repeatWhile(
        () => code.and(wantsMore(gen), () => loadMore(spools[index])),
        () => code.each(spools[index], (record) => emit(rowIn(gen, spools[index], input.output, record))),
      ),
    ),
  );
  code.repeatWhile(
    () => code.and(code.not(isOpen()), wantsMore(gen)),
    () => {
      code.once(() => last.set(code.int(PARTITIONS)));
      code.withTransientTables(node.spill!.bytes, generate);
    },
  );
}
