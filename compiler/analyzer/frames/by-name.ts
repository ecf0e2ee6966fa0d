/** The steps that line columns up by name, inside structs too: `unionByName` and `to`. */
import {
  type DataType,
  type Field,
  catalogString,
  holdsKind,
  sameType,
  structType,
} from '../../../runtime/types/data-type.js';
import type * as syntax from '../../parser/syntax.js';
import { named, nullOf } from '../../plan/build.js';
import { project } from '../../plan/plan-tree.js';
import { isAssignable } from '../conform.js';
import { fail, quote } from '../errors.js';
import { type Table, attributesOfColumns, sameName, tableOf } from '../scope.js';
import { NULL, call, constant, text } from './build.js';
import { refuseRepeats } from './columns.js';
import { setOperation } from './combine.js';
import { pin, standingFor } from './lineage.js';
import type { StepOf } from './plan.js';
import { type Site, bind } from './site.js';

const fieldsIn = ({ columns }: Table): readonly Field[] => attributesOfColumns(columns);

const placeOf = (name: string, fields: readonly Field[], { context }: Site): number =>
  fields.findIndex((field) => sameName(field.name, name, context.sql.settings));

/** `isExact` is for `to`, which also casts and goes into maps. Spark's union matches the structs in maps by place. */
function aligned(input: Table, wanted: readonly Field[], isExact: boolean, site: Site): Table {
  function lambda(parameters: string[], read: string, from: DataType, to: DataType): syntax.Expression {
    return { kind: 'lambda', parameters, body: arranged({ kind: 'column', name: [read] }, from, to) };
  }

  /** The value, with the fields that the structs in `to` have. One that it lacks is NULL. */
  function arranged(value: syntax.Expression, from: DataType, to: DataType): syntax.Expression {
    if (sameType(from, to) || !holdsKind(from, 'struct')) return value;
    if (from.kind === 'array' && to.kind === 'array')
      return call('transform', value, lambda(['x'], 'x', from.element, to.element));
    if (from.kind === 'map' && to.kind === 'map' && isExact) {
      const keyed = call('transform_keys', value, lambda(['k', 'v'], 'k', from.key, to.key));
      return call('transform_values', keyed, lambda(['k', 'v'], 'v', from.value, to.value));
    }
    if (from.kind !== 'struct' || to.kind !== 'struct') return value;
    const fields = to.fields.flatMap(({ name, type }) => {
      const own = from.fields[placeOf(name, from.fields, site)];
      return [text(name), own ? arranged({ kind: 'field', child: value, name }, own.type, type) : constant(null, type)];
    });
    return call('if', { kind: 'isNull', child: value }, NULL, call('named_struct', ...fields));
  }

  const columns = wanted.map(({ name, type }) => {
    const own = input.columns[placeOf(name, fieldsIn(input), site)];
    if (!own) return named(name, nullOf(type));
    const value = bind(arranged(pin(own), own.attribute.type, type), { ...site, input });
    const known = { ...value, nullable: own.attribute.nullable };
    return named(name, isExact ? site.context.sql.coerce(known, type, 'ansi') : known);
  });
  return tableOf(project(input.plan, columns));
}

export function unionByName({ allowMissingColumns }: StepOf<'unionByName'>, site: Site): Table {
  /** The fields of both, each with the type of the first that has it. */
  function merge(left: readonly Field[], right: readonly Field[], isNested: boolean): Field[] {
    const [onlyLeft, onlyRight] = [
      left.filter(({ name }) => placeOf(name, right, site) < 0),
      right.filter(({ name }) => placeOf(name, left, site) < 0),
    ];
    if (!allowMissingColumns && onlyLeft.length + onlyRight.length > 0) {
      const conditions = isNested
        ? (['FIELD_NOT_FOUND', 'INCOMPATIBLE_COLUMN_TYPE'] as const)
        : (['_LEGACY_ERROR_TEMP_1201', 'NUM_COLUMNS_MISMATCH'] as const);
      fail(
        conditions[onlyLeft.length > 0 ? 0 : 1],
        `Only one side of unionByName has ${quote([...onlyLeft, ...onlyRight][0].name)}. Pass true to fill it with NULLs.`,
      );
    }
    const shared = left.map((field) => ({
      ...field,
      type: mergeTypes(field.type, right[placeOf(field.name, right, site)]?.type),
    }));
    return [...shared, ...onlyRight];
  }

  function mergeTypes(own: DataType, other?: DataType): DataType {
    if (own.kind === 'struct' && other?.kind === 'struct') return structType(merge(own.fields, other.fields, true));
    if (own.kind === 'array' && other?.kind === 'array')
      return { ...own, element: mergeTypes(own.element, other.element) };
    return own;
  }

  const tables = site.inputs.map(({ table }) => table);
  for (const { columns } of tables) refuseRepeats(columns, site);
  const wanted = merge(fieldsIn(tables[0]), fieldsIn(tables[1]), false);
  const sides = tables.map((table) => aligned(table, wanted, false, site));
  return standingFor(
    setOperation({ kind: 'setOperation', operator: 'union', all: true }, site, sides),
    site.input.columns,
  );
}

function checkFields(own: readonly Field[], wanted: readonly Field[], path: readonly string[], site: Site): void {
  for (const { name, type, nullable } of wanted) {
    const [found, ...others] = own.filter((field) => sameName(field.name, name, site.context.sql.settings));
    const place = [...path, name];
    if (others.length > 0) fail('AMBIGUOUS_COLUMN_OR_FIELD', `${quote(place)} fits ${others.length + 1} columns.`);
    if (found) checkType(found.type, type, found.nullable && !nullable, place, site);
    else if (!nullable) {
      const condition = `UNRESOLVED_${path.length > 0 ? 'FIELD' : 'COLUMN'}.WITH_SUGGESTION` as const;
      fail(condition, `There is no ${quote(place)}, and the schema does not let it be NULL.`);
    }
  }
}

function checkType(from: DataType, to: DataType, losesNull: boolean, path: readonly string[], site: Site): void {
  if (losesNull) fail('NULLABLE_COLUMN_OR_FIELD', `${quote(path)} may hold NULL, which the schema forbids.`);
  if (from.kind === 'struct' && to.kind === 'struct') checkFields(from.fields, to.fields, path, site);
  else if (from.kind === 'array' && to.kind === 'array')
    checkType(from.element, to.element, from.containsNull && !to.containsNull, [...path, 'element'], site);
  else if (from.kind === 'map' && to.kind === 'map') {
    checkType(from.key, to.key, false, [...path, 'key'], site);
    checkType(from.value, to.value, from.valueContainsNull && !to.valueContainsNull, [...path, 'value'], site);
  } else if (!isAssignable(from, to)) {
    const message = `${quote(path)} is of type ${catalogString(from)}, and needs a cast to be ${catalogString(to)}.`;
    fail('INVALID_COLUMN_OR_FIELD_DATA_TYPE', message);
  }
}

export function toSchema({ fields }: StepOf<'toSchema'>, site: Site): Table {
  checkFields(fieldsIn(site.input), fields, [], site);
  const made = aligned(site.input, fields, true, site);
  const columns = made.columns.map((column) => {
    const { name, type } = column.attribute;
    const own = site.input.columns.find(({ attribute }) => attribute.name === name && sameType(attribute.type, type));
    return { ...(own ?? column), attribute: column.attribute };
  });
  return { ...made, columns };
}
