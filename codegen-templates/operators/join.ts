import type { LoopControl } from '../../compiler/ir/blocks.js';
import type { Field, Operand, Table } from '../../compiler/ir/nodes.js';
import { BOOL, INDEX, orNull, typeOf } from '../../compiler/ir/types.js';
import { sameExpression } from '../../compiler/plan/expression-tree.js';
import type { Expression } from '../../compiler/plan/expression.js';
import { strictIn } from '../../compiler/plan/properties.js';
import { type Side, keepsUnmatched, otherSide } from '../../compiler/plan/plan.js';
import type { Join, JoinFilter } from '../../compiler/planner/physical.js';
import { tooManySubqueryRows } from '../../runtime/execution/failures.js';
import { asKey, isOwnKey, isPresent } from '../expressions/compare.js';
import type { Row } from '../expressions/row.js';
import { where } from './streaming.js';
import { type EmitRow, type Generation, type Template, fieldsFor, valuesOf } from './template.js';

interface Keys {
  readonly all: Operand[];
  /** Whether they can match at all. A NULL cannot, unless it is compared with `<=>`. */
  readonly usable: Operand;
  /** The keys, in code that runs only if they are usable. */
  readonly present: Operand[];
}

function keysOf(gen: Generation, keys: readonly Expression[], nullSafe: readonly boolean[], row: Row): Keys {
  const { code } = gen;
  const all = keys.map((key) => asKey(code, gen.evaluate(key, row)));
  const usable = all.reduce<Operand>(
    (so, key, index) => (nullSafe[index] ? so : code.and(so, isPresent(code, key))),
    code.bool(true),
  );
  return { all, usable, present: all.map((key, index) => (nullSafe[index] ? key : code.present(key))) };
}

class JoinGenerator {
  private readonly table: Table;
  /** Where each column of the build side is held. A column that is a key is held once. */
  private readonly fields: Field[];
  private readonly probe: Side;
  private readonly testsExistence: boolean;
  /** Set in each build row that finds a match, if the output depends on that. */
  private readonly matched?: Field;

  constructor(
    private readonly node: Join,
    private readonly gen: Generation,
    private readonly emitRow: EmitRow,
  ) {
    const { code } = gen;
    const { build, type } = node;
    const { output, rows } = node[build];
    this.probe = otherSide(build);
    this.testsExistence = type === 'semi' || type === 'anti' || type === 'mark';
    const keys = node.keys.map((key) => key[build]);
    const keyPlaces = output.map((column) =>
      isOwnKey({ type: typeOf(column.type) }) ? keys.findIndex((key) => sameExpression(key, column)) : -1,
    );
    const payload = output.filter((_, index) => keyPlaces[index] < 0);
    const keyFields = keys.map((key) => ({
      name: key.kind === 'attribute' ? key.name : 'key',
      type: typeOf(key.type),
    }));
    const table = (this.table = code.table(
      keys.length > 0 ? 'join' : 'buffer',
      'joined',
      keyFields,
      fieldsFor(payload),
      rows,
    ));
    this.fields = output.map((column, index) => table.keys[keyPlaces[index]] ?? table.fields[payload.indexOf(column)]);
    const keepsAll = keepsUnmatched(type, build);
    if (keepsAll || (this.testsExistence && build === 'left'))
      this.matched = code.field(table, 'matched', BOOL, code.bool(false));

    gen.rowsOf(node[build], (row) => {
      gen.begin(node, 'build');
      const { all, usable, present } = this.keysOf(build, row);
      code.if(keepsAll ? code.bool(true) : usable, () =>
        code.append(table, [...(keepsAll ? all : present), ...valuesOf(payload, row)]),
      );
    });
    if (keys.length > 0) code.once(() => code.seal(table));
    gen.tables.set(node.id, table);
  }

  generate(): void {
    const { node, gen } = this;
    gen.rowsOf(node[this.probe], (row) => {
      gen.begin(node, 'probe');
      if (this.testsExistence) this.findMatch(row);
      else if (keepsUnmatched(node.type, this.probe)) this.emitMatchesOrPadding(row);
      else this.eachMatch(row, (joined, record) => this.emitMatch(joined, record));
    });
    if (this.matched) this.emitBuildRows(this.matched);
  }

  private keysOf(side: Side, row: Row): Keys {
    const { keys } = this.node;
    return keysOf(
      this.gen,
      keys.map((key) => key[side]),
      keys.map((key) => key.nullSafe),
      row,
    );
  }

  /** `row` with the build side's columns, which are NULL if `record` is. */
  private joined(row: Row, record: Operand): Row {
    const { code } = this.gen;
    return row.with(this.node[this.node.build].output, (index) => () => {
      const field = this.fields[index];
      return code.unlessNull([record], field.type, (present) => code.load(present, field));
    });
  }

  /** Steps through the build rows whose keys match. */
  private candidates(row: Row): { hasNext(): Operand; next(): Operand } {
    const { table } = this;
    const { code } = this.gen;
    const type = orNull({ kind: 'record', table } as const);
    const none = (): Operand => code.null(type);
    if (table.kind === 'buffer') {
      const position = code.variable('position', INDEX, code.int(0));
      const hasNext = (): Operand => code.compare('lt', position.get(), code.size(table));
      const next = (): Operand => {
        const index = position.get();
        position.set(code.assume(code.add(index, code.int(1)), INDEX));
        return code.at(table, index);
      };
      return { hasNext, next };
    }
    const { usable, present } = this.keysOf(this.probe, row);
    const cursor = code.variable(
      'next',
      type,
      code.choose(usable, () => code.firstMatch(table, present), none),
    );
    const next = (): Operand => {
      const record = code.present(code.name(cursor.get(), 'match'));
      cursor.set(code.nextMatch(table, record, present));
      return record;
    };
    return { hasNext: () => isPresent(code, cursor.get()), next };
  }

  private eachMatch(row: Row, body: (joined: Row, record: Operand, loop: LoopControl) => void): void {
    const { hasNext, next } = this.candidates(row);
    this.gen.code.while(hasNext, (loop) => {
      const record = next();
      where(this.gen, this.node.residual, this.joined(row, record), (joined) => body(joined, record, loop));
    });
  }

  private emitMatch(joined: Row, record: Operand): void {
    this.noteMatch(record);
    this.emitRow(joined);
  }

  private noteMatch(record: Operand): void {
    const { code } = this.gen;
    if (!this.matched) return;
    if (this.node.type === 'single') code.raiseIf(code.load(record, this.matched), tooManySubqueryRows);
    code.store(record, this.matched, code.bool(true));
  }

  private findMatch(row: Row): void {
    const { code } = this.gen;
    if (this.matched) return this.eachMatch(row, (_, record) => this.noteMatch(record));
    const found = code.variable('found', BOOL, code.bool(false));
    this.eachMatch(row, (_joined, _record, loop) => {
      found.set(code.bool(true));
      loop.break();
    });
    this.emitTested(row, found.get());
  }

  private emitTested(row: Row, found: Operand): void {
    const { code } = this.gen;
    const { type, mark } = this.node;
    if (mark) this.emitRow(row.with([mark], () => found));
    else code.if(type === 'semi' ? found : code.not(found), () => this.emitRow(row));
  }

  /** The row with no match is one more turn of the loop, so that the code after the join exists once. */
  private emitMatchesOrPadding(row: Row): void {
    const { gen, node } = this;
    const { code } = gen;
    const { hasNext, next } = this.candidates(row);
    const emitted = code.variable('emitted', BOOL, code.bool(false));
    code.while(
      () => code.or(hasNext(), code.not(emitted.get())),
      (loop) => {
        const record = code.name(
          code.choose(hasNext(), next, () => code.null({ kind: 'record', table: this.table })),
          'match',
        );
        code.if(isPresent(code, record), () => {
          code.if(code.not(gen.is(true, node.residual, this.joined(row, code.present(record)))), loop.continue);
          if (node.type === 'single') code.raiseIf(emitted.get(), tooManySubqueryRows);
          this.noteMatch(code.present(record));
        });
        emitted.set(code.bool(true));
        this.emitRow(this.joined(row, record));
      },
    );
  }

  private emitBuildRows(matched: Field): void {
    const { gen, node } = this;
    const { code } = gen;
    code.each(this.table, (record) => {
      gen.begin(node, 'build rows');
      const row = this.joined(gen.emptyRow(), record);
      const found = code.load(record, matched);
      if (this.testsExistence) return this.emitTested(row, found);
      const { output } = node[this.probe];
      code.if(code.not(found), () => this.emitRow(row.with(output, (index) => code.null(typeOf(output[index].type)))));
    });
  }
}

export const join: Template<Join> = (node, gen, emitRow) => new JoinGenerator(node, gen, emitRow).generate();

export const joinFilter: Template<JoinFilter> = (node, gen, emitRow) =>
  gen.rowsOf(node.child, (row) => {
    const { code } = gen;
    gen.begin(node);
    const { usable, present } = keysOf(gen, node.keys, [], row);
    code.if(
      code.and(usable, () => code.mayMatch(gen.tables.get(node.join)!, present)),
      () => emitRow(row.knowing(node.keys.flatMap(strictIn))),
    );
  });
