import { integer } from '../compiler/analyzer/frames/build.js';
import type { Groups, Transformation } from '../compiler/analyzer/frames/plan.js';
import { parseExpression } from '../compiler/parser/parse.js';
import type { Expression } from '../compiler/parser/syntax.js';
import { notImplemented } from '../runtime/errors.js';
import { Actions, checkCount, frameOf } from './frames/actions.js';
import { type Column, columnOf, nodeOf } from './frames/column.js';
import { type Aggregates, GroupedData } from './frames/grouped-data.js';
import { type JoinType, joinStep } from './frames/joins.js';
import { DataFrameNaFunctions } from './frames/na.js';
import { type SortKeys, orderOf } from './frames/order.js';
import { DataFrameStatFunctions } from './frames/stat.js';
import {
  type ColumnOrName,
  type Several,
  columnNode,
  columnNodes,
  flat,
  isPlainObject,
  reference,
  strings,
  valueNode,
} from './frames/terms.js';
import { check } from './session/errors.js';
import { type Observation, attach } from './user-code/observation.js';
import { DataFrameWriter } from './writer.js';

export type { ExplainMode } from './frames/actions.js';

/**
 * A query, or the outcome of a command. Transformations return a new DataFrame at once, and a wrong name or type in
 * one rejects that DataFrame's actions.
 */
export class DataFrame extends Actions {
  /** A step that is a function is called at once, but what it throws waits for an action. */
  readonly #then = (step: Transformation | (() => Transformation), ...others: DataFrame[]): DataFrame => {
    const { session } = frameOf(this);
    const inputs = [this, ...others].map((input) => frameOf(input).frame);
    return new DataFrame(session, session.derive(step, inputs));
  };

  #parse(text: string): Expression {
    return parseExpression(text, frameOf(this).session.configuration.settings);
  }

  /** PySpark's `df.name` and `df['name']`: this DataFrame's column, even in a join with another that has the name. */
  col(name: string): Column {
    const node = name === '*' ? ({ kind: 'column', name: ['*'] } as const) : reference(name);
    return columnOf(node.kind === 'column' ? { ...node, owner: frameOf(this).frame.plan } : node);
  }

  select(...cols: Several<ColumnOrName>): DataFrame {
    return this.#then({ kind: 'select', items: columnNodes(cols) });
  }

  /** @example df.selectExpr('total * 1.2 AS gross', 'upper(country)') */
  selectExpr(...exprs: Several<string>): DataFrame {
    const texts = strings(exprs, 'exprs');
    return this.#then(() => ({ kind: 'select', items: texts.map((text) => this.#parse(text)) }));
  }

  /** Takes a Column, or SQL such as `'total > 10'`. */
  filter(condition: Column | string): DataFrame {
    if (typeof condition === 'string') return this.#then(() => ({ kind: 'filter', condition: this.#parse(condition) }));
    return this.#then({ kind: 'filter', condition: nodeOf(condition, 'condition') });
  }

  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(colName: string, col: Column): DataFrame {
    check(typeof colName === 'string', 'colName', 'a string', colName);
    return this.withColumns({ [colName]: col });
  }

  withColumns(colsMap: Readonly<Record<string, Column>> | ReadonlyMap<string, Column>): DataFrame {
    const columns = entriesOf(colsMap).map(([name, col]) => [name, nodeOf(col, 'col')] as const);
    return this.#then({ kind: 'withColumns', columns });
  }

  /** Does nothing if there is no such column. */
  withColumnRenamed(existing: string, name: string): DataFrame {
    return this.withColumnsRenamed(new Map([[existing, name]]));
  }

  withColumnsRenamed(colsMap: Readonly<Record<string, string>> | ReadonlyMap<string, string>): DataFrame {
    return this.#then({
      kind: 'rename',
      names: entriesOf(colsMap).map((pair) => strings(pair, 'name') as [string, string]),
    });
  }

  toDF(...cols: Several<string>): DataFrame {
    return this.#then({ kind: 'toDF', names: strings(cols, 'cols') });
  }

  drop(...cols: Several<ColumnOrName>): DataFrame {
    const columns = flat(cols).map((col) => (typeof col === 'string' ? col : columnNode(col)));
    return this.#then({ kind: 'drop', columns });
  }

  alias(alias: string): DataFrame {
    return this.#then({ kind: 'alias', name: strings([alias], 'alias')[0] });
  }

  /** @example orders.join(customers, orders.col('customer').equalTo(customers.col('id')), 'left') */
  join(other: DataFrame, on?: ColumnOrName | readonly string[] | readonly Column[] | null, how?: JoinType): DataFrame {
    return this.#then(joinStep(on, how), other);
  }

  crossJoin(other: DataFrame): DataFrame {
    return this.join(other, null, 'cross');
  }

  hint(name: string, ...parameters: Several<Column | string | number>): DataFrame {
    const args = flat(parameters).map((one) => (typeof one === 'string' ? reference(one) : valueNode(one)));
    return this.#then({ kind: 'hint', name: strings([name], 'name')[0], args });
  }

  /** Keeps duplicates, and matches columns by their place. */
  union(other: DataFrame): DataFrame {
    return this.#then({ kind: 'setOperation', operator: 'union', all: true }, other);
  }

  unionAll(other: DataFrame): DataFrame {
    return this.union(other);
  }

  unionByName(other: DataFrame, allowMissingColumns = false): DataFrame {
    check(typeof allowMissingColumns === 'boolean', 'allowMissingColumns', 'a boolean', allowMissingColumns);
    return this.#then({ kind: 'unionByName', allowMissingColumns }, other);
  }

  intersect(other: DataFrame): DataFrame {
    return this.#then({ kind: 'setOperation', operator: 'intersect', all: false }, other);
  }

  intersectAll(other: DataFrame): DataFrame {
    return this.#then({ kind: 'setOperation', operator: 'intersect', all: true }, other);
  }

  except(other: DataFrame): DataFrame {
    return this.#then({ kind: 'setOperation', operator: 'except', all: false }, other);
  }

  subtract(other: DataFrame): DataFrame {
    return this.except(other);
  }

  exceptAll(other: DataFrame): DataFrame {
    return this.#then({ kind: 'setOperation', operator: 'except', all: true }, other);
  }

  distinct(): DataFrame {
    return this.dropDuplicates();
  }

  /** With a subset of the columns, one row of each key stays. */
  dropDuplicates(subset?: readonly string[]): DataFrame {
    return this.#then({ kind: 'deduplicate', subset: subset === undefined ? subset : strings([subset], 'subset') });
  }

  drop_duplicates(subset?: readonly string[]): DataFrame {
    return this.dropDuplicates(subset);
  }

  /** @example df.orderBy('country', F.desc('total')) */
  orderBy(...cols: SortKeys): DataFrame {
    return this.#then({ kind: 'sort', order: orderOf(cols) });
  }

  sort(...cols: SortKeys): DataFrame {
    return this.orderBy(...cols);
  }

  /** There is one partition, so this sorts everything. */
  sortWithinPartitions(...cols: SortKeys): DataFrame {
    return this.orderBy(...cols);
  }

  limit(num: number): DataFrame {
    return this.#then({ kind: 'limit', limit: integer(checkCount(num, 'num')) });
  }

  offset(num: number): DataFrame {
    return this.#then({ kind: 'limit', offset: integer(checkCount(num, 'num')) });
  }

  /** Keeps each row with the given chance. */
  sample(fraction: number, seed?: number): DataFrame;
  sample(withReplacement: false, fraction: number, seed?: number): DataFrame;
  sample(...args: (boolean | number | undefined)[]): DataFrame {
    if (args[0] === true) throw notImplemented('sampling with replacement');
    const [fraction, seed = Math.floor(Math.random() * 2 ** 31)] = args.slice(args[0] === false ? 1 : 0) as number[];
    check(typeof fraction === 'number' && fraction >= 0 && fraction <= 1, 'fraction', 'from 0 to 1', fraction);
    check(Number.isSafeInteger(seed), 'seed', 'an integer', seed);
    return this.#then({ kind: 'sample', fraction, seed });
  }

  /** Checks its arguments and changes nothing: there is one partition. */
  repartition(numPartitions: number | ColumnOrName, ...cols: Several<ColumnOrName>): DataFrame {
    if (typeof numPartitions !== 'number') return this.repartition(1, numPartitions, ...cols);
    check(Number.isInteger(numPartitions) && numPartitions > 0, 'numPartitions', 'a positive integer', numPartitions);
    return this.#then({ kind: 'repartition', keys: columnNodes(cols) });
  }

  coalesce(numPartitions: number): DataFrame {
    return this.repartition(checkCount(numPartitions, 'numPartitions'));
  }

  transform<Args extends unknown[]>(func: (df: DataFrame, ...args: Args) => DataFrame, ...args: Args): DataFrame {
    const result = func(this, ...args);
    frameOf(result, "func's result");
    return result;
  }

  #grouped(form: Groups['form'], cols: Several<ColumnOrName>): GroupedData {
    return new GroupedData({ form, keys: columnNodes(cols) }, this.#then);
  }

  groupBy(...cols: Several<ColumnOrName>): GroupedData {
    return this.#grouped('plain', cols);
  }

  groupby(...cols: Several<ColumnOrName>): GroupedData {
    return this.groupBy(...cols);
  }

  rollup(...cols: Several<ColumnOrName>): GroupedData {
    return this.#grouped('rollup', cols);
  }

  cube(...cols: Several<ColumnOrName>): GroupedData {
    return this.#grouped('cube', cols);
  }

  agg(...exprs: Aggregates): DataFrame {
    return this.groupBy().agg(...exprs);
  }

  /** Turns the columns `values`, or with `null` all but `ids`, into rows. */
  unpivot(
    ids: ColumnOrName | readonly ColumnOrName[],
    values: ColumnOrName | readonly ColumnOrName[] | null,
    variableColumnName: string,
    valueColumnName: string,
  ): DataFrame {
    const [label, value] = strings([variableColumnName, valueColumnName], 'the names of the new columns');
    const melted = values === null ? undefined : columnNodes([values], 'values');
    return this.#then({ kind: 'unpivot', ids: columnNodes([ids], 'ids'), values: melted, label, value });
  }

  melt(...args: Parameters<DataFrame['unpivot']>): DataFrame {
    return this.unpivot(...args);
  }

  get write(): DataFrameWriter {
    const { session, frame } = frameOf(this);
    return new DataFrameWriter(session, frame);
  }

  get na(): DataFrameNaFunctions {
    return new DataFrameNaFunctions(this.#then);
  }

  fillna(...args: Parameters<DataFrameNaFunctions['fill']>): DataFrame {
    return this.na.fill(...args);
  }

  dropna(...args: Parameters<DataFrameNaFunctions['drop']>): DataFrame {
    return this.na.drop(...args);
  }

  replace(...args: Parameters<DataFrameNaFunctions['replace']>): DataFrame {
    return this.na.replace(...args);
  }

  /** The count, mean, standard deviation, minimum and maximum of numeric and string columns. */
  describe(...cols: Several<string>): DataFrame {
    return (flat(cols).length > 0 ? this.select(...cols) : this).summary('count', 'mean', 'stddev', 'min', 'max');
  }

  summary(...statistics: Several<string>): DataFrame {
    const given = strings(statistics, 'statistics');
    const usual = ['count', 'mean', 'stddev', 'min', '25%', '50%', '75%', 'max'];
    return this.#then({ kind: 'summary', statistics: given.length > 0 ? given : usual });
  }

  get stat(): DataFrameStatFunctions {
    return new DataFrameStatFunctions(this, this.#then);
  }

  corr(col1: string, col2: string): Promise<number> {
    return this.stat.corr(col1, col2);
  }

  cov(col1: string, col2: string): Promise<number> {
    return this.stat.cov(col1, col2);
  }

  get approxQuantile(): DataFrameStatFunctions['approxQuantile'] {
    const { stat } = this;
    return stat.approxQuantile.bind(stat);
  }

  crosstab(col1: string, col2: string): DataFrame {
    return this.stat.crosstab(col1, col2);
  }

  freqItems(cols: readonly string[], support?: number): DataFrame {
    return this.stat.freqItems(cols, support);
  }

  sampleBy(col: ColumnOrName, fractions: Fractions, seed?: number): DataFrame {
    return this.stat.sampleBy(col, fractions, seed);
  }

  /** Has the first action compute these aggregates of the rows that pass, for `observation.get()`. */
  observe(observation: Observation, ...exprs: Several<Column>): DataFrame {
    const metrics = flat(exprs).map((metric) => nodeOf(metric, 'exprs'));
    check(metrics.length > 0, 'exprs', 'at least one aggregate', undefined);
    return this.#then({ kind: 'observe', observer: attach(observation), metrics });
  }

  /** Keeps the rows in memory from the next action on, for this DataFrame and for those made from it after this call. */
  cache(): this {
    const state = frameOf(this);
    if (!this.is_cached) state.frame = state.session.cache(state.frame);
    return this;
  }

  persist(): this {
    return this.cache();
  }

  unpersist(): this {
    const state = frameOf(this);
    if (this.is_cached) state.frame = state.session.uncache(state.frame);
    return this;
  }

  get is_cached(): boolean {
    return frameOf(this).frame.cached !== undefined;
  }
}

type Fractions = Parameters<DataFrameStatFunctions['sampleBy']>[1];

function entriesOf<T>(map: Readonly<Record<string, T>> | ReadonlyMap<string, T>): [string, T][] {
  check(map instanceof Map || isPlainObject(map), 'colsMap', 'an object or a Map', map);
  return map instanceof Map ? [...map] : Object.entries(map);
}
