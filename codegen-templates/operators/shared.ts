/** Results that are held so that references can read them: common tables, and the levels of a recursion. */
import type { Field, Helper, Operand, Table } from '../../compiler/ir/nodes.js';
import { COUNT } from '../../compiler/ir/types.js';
import type { Physical, Recursion, Reference, With } from '../../compiler/planner/physical.js';
import { recursionTooDeep, recursionTooLarge } from '../../runtime/execution/failures.js';
import { eachHeld } from './spill.js';
import { type Generation, type Template, fieldsFor, rowIn, valuesOf, wantsMore } from './template.js';

function fill(gen: Generation, owner: Physical, table: Table, node: Physical): void {
  gen.rowsOf(node, (row) => {
    gen.begin(owner);
    if (owner.kind === 'with') gen.watch(owner, table);
    gen.code.append(table, valuesOf(node.output, row));
  });
}

export const withShared: Template<With> = (node, gen, emitRow) => {
  const table = gen.code.table('buffer', node.name, [], fieldsFor(node.definition.output), node.definition.rows);
  if (node.spill) gen.code.spool(table, node.spill, []);
  fill(gen, node, table, node.definition);
  gen.tables.set(node.id, table);
  gen.rowsOf(node.child, emitRow);
};

export const reference: Template<Reference> = (node, gen, emitRow) => {
  const { code } = gen;
  const table = gen.tables.get(node.id)!;
  eachHeld(gen, table, (record) => {
    gen.begin(node);
    emitRow(gen.emptyRow().with(node.output, (index) => () => code.load(record, table.fields[node.columns[index]])));
  });
};

export const recursion: Template<Recursion> = (node, gen, emitRow) => {
  const { code } = gen;
  const [next, current] = ['next', 'current'].map((which) => {
    const table = code.table('buffer', `${node.name} ${which}`, [], fieldsFor(node.output));
    code.settle(table);
    return table;
  });
  const progress = code.table('cell', `${node.name} progress`, [], []);
  const [levels, rows] = ['levels', 'rows'].map((name) => code.field(progress, name, COUNT, code.int(0)));
  const check = (field: Field, added: Operand, limit: number, error: Helper): void => {
    if (limit === Infinity) return;
    code.accumulate(code.only(progress), field, added);
    code.raiseIf(
      code.compare('gt', code.load(code.only(progress), field), code.int(limit)),
      error,
      code.string(node.name),
      code.int(limit),
    );
  };

  fill(gen, node, next, node.anchor);
  gen.tables.set(node.id, current);
  code.repeatWhile(
    () => code.and(code.compare('gt', code.size(next), code.int(0)), wantsMore(gen)),
    () => {
      code.once(() => {
        check(levels, code.int(1), node.maxLevels, recursionTooDeep);
        check(rows, code.size(next), node.maxRows, recursionTooLarge);
        code.clear(current);
      });
      code.each(next, (record) => {
        gen.begin(node);
        const row = rowIn(gen, next, node.output, record);
        code.append(current, valuesOf(node.output, row));
        emitRow(row);
      });
      code.once(() => code.clear(next));
      fill(gen, node, next, node.step);
    },
  );
};
