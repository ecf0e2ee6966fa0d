/** The pieces of state that aggregates are made of. GROUP BY and windows both use them. */
import type { Fold } from '../../../compiler/functions/entry.js';
import type { Field, Operand, Table } from '../../../compiler/ir/nodes.js';
import {
  COUNT,
  F64,
  type Type,
  WIDEST,
  intType,
  magnitudeOf,
  rangeOf,
  spanning,
  typeOf,
  unite,
} from '../../../compiler/ir/types.js';
import { attribute, renew } from '../../../compiler/plan/build.js';
import type { Attribute, Expression } from '../../../compiler/plan/expression.js';
import { BIGINT, DOUBLE, MAX_PRECISION, arrayType, decimalType, isFloating } from '../../../runtime/types/data-type.js';
import { compareSql, isPresent } from '../../expressions/compare.js';
import type { Row } from '../../expressions/row.js';
import type { Generation } from '../template.js';

/** One copy of a piece of state. */
export interface Place {
  readonly record: Operand;
  readonly fields: readonly Field[];
}

export interface Accumulator {
  /** What the aggregate's result reads, one for each field. */
  readonly columns: readonly Attribute[];
  allocate(table: Table): Field[];
  update(place: Place, row: Row): void;
  /** The state for two runs of rows, from the state of each. One that has none must see all of its rows again. */
  merge?(earlier: Place, later: Place): Operand[];
  /** Whether the result may depend on which rows come first, beyond rounding. */
  readonly followsOrder?: boolean;
  read?(stored: Operand): Operand;
}

const loadAll = ({ code }: Generation, { record, fields }: Place): Operand[] =>
  fields.map((field) => code.load(record, field));

/** An accumulator is only given rows in which its value is not NULL. */
const presentIn = (gen: Generation, value: Expression, row: Row): Operand => gen.code.present(gen.evaluate(value, row));

export function count(gen: Generation, mostRows: bigint): Accumulator {
  const { code } = gen;
  const type = intType(0, mostRows < COUNT.max ? mostRows : COUNT.max);
  return {
    columns: [attribute('count', BIGINT, false)],
    allocate: (table) => [code.field(table, 'count', type, code.int(0))],
    update: ({ record, fields }) => code.accumulate(record, fields[0], code.int(1)),
    merge: (earlier, later) => [code.assume(code.add(loadAll(gen, earlier)[0], loadAll(gen, later)[0]), type)],
  };
}

const DIGITS_38 = rangeOf({ type: typeOf(decimalType(MAX_PRECISION, 0)) });

/** An exact sum is as wide as its terms times the most rows there can be, and needs no check while that fits 128 bits. */
export function sum(gen: Generation, value: Expression, mostRows: bigint): Accumulator {
  const { code } = gen;
  const floating = isFloating(value.type);
  const name = value.kind === 'attribute' ? `sum ${value.name}` : 'sum';
  const copies: Field[] = [];
  let type: Type = floating ? F64 : intType(0, 0);
  const mayOverflow = (): boolean => type.kind === 'int' && magnitudeOf(type) > WIDEST >> 1n;
  const isOut = (total: Operand): Operand => (mayOverflow() ? code.outside(total, DIGITS_38) : code.bool(false));
  return {
    columns: [
      attribute(
        name,
        floating ? DOUBLE : decimalType(MAX_PRECISION, value.type.kind === 'decimal' ? value.type.scale : 0),
        false,
      ),
    ],
    allocate(table) {
      copies.push(code.field(table, name, type, floating ? code.float(0) : code.int(0)));
      return copies.slice(-1);
    },
    update({ record, fields: [field] }, row) {
      const term = presentIn(gen, value, row);
      const terms = term.type;
      if (terms.kind === 'int') type = unite(type, spanning(0n, terms.min * mostRows, terms.max * mostRows));
      if (mayOverflow()) type = intType(-WIDEST, WIDEST);
      for (const copy of copies) copy.type = type;
      code.if(code.not(isOut(code.load(record, field))), () => code.accumulate(record, field, term));
    },
    merge(earlier, later) {
      const [[a], [b]] = [loadAll(gen, earlier), loadAll(gen, later)];
      const total = code.choose(
        isOut(a),
        () => a,
        () =>
          code.choose(
            isOut(b),
            () => b,
            () => code.add(a, b),
          ),
      );
      return [type.kind === 'int' ? code.assume(total, type) : total];
    },
  };
}

export function extreme(gen: Generation, which: 'min' | 'max', value: Expression): Accumulator {
  const { code } = gen;
  const type = typeOf(value.type, true);
  const beats = (candidate: Operand, best: Operand): Operand =>
    code.or(code.isNull(best), () => compareSql(code, which === 'min' ? 'lt' : 'gt', candidate, code.present(best)));
  return {
    columns: [attribute(which, value.type, true)],
    allocate: (table) => [code.field(table, which, type, code.null(type))],
    update({ record, fields: [field] }, row) {
      const candidate = presentIn(gen, value, row);
      code.if(beats(candidate, code.load(record, field)), () => code.store(record, field, candidate));
    },
    merge(earlier, later) {
      const [[a], [b]] = [loadAll(gen, earlier), loadAll(gen, later)];
      return [
        code.choose(
          code.and(isPresent(code, b), () => beats(code.present(b), a)),
          () => b,
          () => a,
        ),
      ];
    },
  };
}

export function collect(gen: Generation, value: Expression): Accumulator {
  const { code } = gen;
  const type: Type = { kind: 'list', element: value.type };
  return {
    columns: [attribute('collected', arrayType(value.type, false), false)],
    allocate: (table) => [code.field(table, 'collected', type, code.null(type))],
    update: ({ record, fields }, row) => code.push(code.load(record, fields[0]), presentIn(gen, value, row)),
    read: (list) => code.toArray(list),
  };
}

export function fold(gen: Generation, { initial, update, merge, commutes }: Fold): Accumulator {
  const { code, context } = gen;
  const columns = initial.map(({ type }) => attribute('state', type, true));
  const others = columns.map(renew);
  const steps = update(columns).map(context.simplify);
  const starts = initial.map((value) => context.sql.evaluate(value));
  const types = columns.map(({ type }) => typeOf(type, true));
  const bound = (row: Row, attributes: readonly Attribute[], place: Place): Row => {
    const values = loadAll(gen, place);
    return row.with(attributes, (index) => values[index]);
  };
  return {
    columns,
    followsOrder: !commutes,
    allocate: (table) =>
      types.map((type, index) => code.field(table, 'state', type, code.constant(starts[index], type))),
    update(place, row) {
      const before = bound(row, columns, place);
      const values = steps.map((step) => gen.evaluate(step, before));
      values.forEach((value, index) => code.store(place.record, place.fields[index], value));
    },
    merge(earlier, later) {
      const both = bound(bound(gen.emptyRow(), columns, earlier), others, later);
      return merge(columns, others).map((value) => gen.evaluate(context.simplify(value), both));
    },
  };
}
