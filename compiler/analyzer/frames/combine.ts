/** The steps with two inputs. */
import { type DataType, type Field, sameType, structType } from '../../../runtime/types/data-type.js';
import type * as syntax from '../../parser/syntax.js';
import { ifThenElse, isNull, named, nullOf } from '../../plan/build.js';
import type { Expression } from '../../plan/expression.js';
import { project } from '../../plan/plan-tree.js';
import { fail, quote } from '../errors.js';
import { fieldAt, namedStruct } from '../expressions/fields.js';
import { type Table, attributesOfColumns, sameName, tableOf } from '../scope.js';
import { refuseRepeats } from './columns.js';
import { matchOwned, pin, standingFor } from './lineage.js';
import type { StepOf } from './plan.js';
import { type Site, given } from './site.js';

/** As in Spark, `df.col('a').equalTo(df.col('a'))` in a self-join compares the left side with the right. */
function acrossSides(node: syntax.Expression, site: Site): syntax.Expression {
  if (node.kind === 'and' || node.kind === 'or')
    return { ...node, args: node.args.map((arg) => acrossSides(arg, site)) };
  if (node.kind !== 'compare' || (node.operator !== '=' && node.operator !== '<=>')) return node;
  const { left, right } = node;
  if (left.kind !== 'column' || right.kind !== 'column' || !left.owner || left.owner !== right.owner) return node;
  if (left.name.length > 1 || left.name.join() !== right.name.join()) return node;
  const [first, second] = site.inputs.map(
    (side) => matchOwned(left, side.table.columns, [side], site.context.sql.settings)?.found[0],
  );
  return first && second ? { ...node, left: pin(first), right: pin(second) } : node;
}

export function join({ type, on, using }: StepOf<'join'>, site: Site): Table {
  const [left, right] = site.inputs.map(({ table }) => given(table));
  const node = { kind: 'join', type, left, right, lateral: false, on: on && acrossSides(on, site), using } as const;
  return site.context.resolve(node, site.context);
}

export function setOperation(
  { operator, all }: StepOf<'setOperation'>,
  { context }: Site,
  [left, right]: readonly Table[],
): Table {
  const table = context.resolve(
    { kind: 'setOperation', operator, all, left: given(left), right: given(right) },
    context,
  );
  const { plan } = table;
  if (plan.kind !== 'union') return table;
  // A loop of unions makes one wide operator, not a deep tree.
  const children = plan.children.flatMap((child) => (child.kind === 'union' ? child.children : [child]));
  return { ...table, plan: { ...plan, children } };
}

const fieldsIn = ({ columns }: Table): readonly Field[] => attributesOfColumns(columns);

/** Lines the inputs up by name, inside structs too. */
export function unionByName({ allowMissingColumns }: StepOf<'unionByName'>, site: Site): Table {
  const { sql } = site.context;
  const placeOf = (name: string, fields: readonly Field[]): number =>
    fields.findIndex((field) => sameName(field.name, name, sql.settings));

  /** The fields of both, each with the type of the first that has it. */
  function merge(left: readonly Field[], right: readonly Field[]): Field[] {
    const [onlyLeft, onlyRight] = [
      left.filter(({ name }) => placeOf(name, right) < 0),
      right.filter(({ name }) => placeOf(name, left) < 0),
    ];
    if (!allowMissingColumns && onlyLeft.length + onlyRight.length > 0) {
      fail(
        onlyLeft.length > 0 ? '_LEGACY_ERROR_TEMP_1201' : 'NUM_COLUMNS_MISMATCH',
        `Only one side of unionByName has ${quote([...onlyLeft, ...onlyRight][0].name)}. Pass true to fill it with NULLs.`,
      );
    }
    const shared = left.map((field) => {
      const [own, other] = [field.type, right[placeOf(field.name, right)]?.type];
      if (own.kind === 'struct' && other?.kind === 'struct')
        return { ...field, type: structType(merge(own.fields, other.fields)) };
      if (other && !sameType(own, other) && holdsStructs(own) && holdsStructs(other)) {
        const message = `${quote(field.name)} holds structs of two types inside an array or a map. Cast one side.`;
        fail('INCOMPATIBLE_COLUMN_TYPE', message);
      }
      return field;
    });
    return [...shared, ...onlyRight];
  }

  function arranged(
    wanted: readonly Field[],
    fields: readonly Field[],
    valueAt: (place: number) => Expression,
  ): (readonly [string, Expression])[] {
    return wanted.map(({ name, type }) => {
      const place = placeOf(name, fields);
      if (place < 0) return [name, nullOf(type)];
      const value = valueAt(place);
      if (type.kind !== 'struct' || value.type.kind !== 'struct' || sameType(type, value.type)) return [name, value];
      const struct = namedStruct(
        arranged(type.fields, value.type.fields, (at) => fieldAt(value, at, sql)),
        sql,
      );
      return [name, value.nullable ? ifThenElse(isNull(value), nullOf(struct.type), struct) : struct];
    });
  }

  const tables = site.inputs.map(({ table }) => table);
  for (const { columns } of tables) refuseRepeats(columns, site);
  const wanted = merge(fieldsIn(tables[0]), fieldsIn(tables[1]));
  const aligned = tables.map((table) => {
    const values = arranged(wanted, fieldsIn(table), (at) => table.columns[at].attribute);
    return tableOf(
      project(
        table.plan,
        values.map(([name, value]) => named(name, value)),
      ),
    );
  });
  const union = setOperation({ kind: 'setOperation', operator: 'union', all: true }, site, aligned);
  return standingFor(union, site.input.columns);
}

function holdsStructs(type: DataType): boolean {
  if (type.kind === 'map') return holdsStructs(type.key) || holdsStructs(type.value);
  return type.kind === 'array' ? holdsStructs(type.element) : type.kind === 'struct';
}
