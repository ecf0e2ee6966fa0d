import type { Table } from 'apache-arrow';
import { parseName } from '../compiler/parser/parse.js';
import type { Lifetime } from '../compiler/parser/syntax.js';
import { shellText } from '../runtime/values/text.js';
import { toArrowTable } from '../storage/index.js';
import { createPlanView } from './commands/views.js';
import { type Row, rowMaker } from './rows.js';
import { type StructType, publicSchema } from './schema.js';
import { check, guard, toSparkError } from './session/errors.js';
import { type Execution, countOf, fieldsOfPlan, firstRows } from './session/execution.js';
import type { Frame, Session } from './session/session.js';
import { showText } from './show.js';

export const EXPLAIN_MODES = ['simple', 'extended', 'formatted', 'cost', 'codegen', 'analyze'] as const;
export type ExplainMode = (typeof EXPLAIN_MODES)[number];

/** A query, or the outcome of a command. Its actions return promises, and each runs the query anew. */
export class DataFrame {
  readonly #session: Session;
  readonly #frame: Frame;

  /** Not for users: DataFrames come from a SparkSession. */
  constructor(session: Session, frame: Frame) {
    this.#session = session;
    this.#frame = frame;
  }

  /** All rows, as plain objects. */
  collect(): Promise<Row[]> {
    return this.#session.perform(this.#frame, (execution) => execution.map(rowMakerFor(execution)));
  }

  /** Streams the rows. Leaving the loop stops the query. */
  async *[Symbol.asyncIterator](): AsyncGenerator<Row, void, undefined> {
    const execution = await this.#session.start(this.#frame);
    try {
      const makeRow = rowMakerFor(execution);
      for await (const batch of execution.batches()) for (const values of batch) yield makeRow(values);
    } catch (error) {
      throw toSparkError(error);
    } finally {
      execution.close();
    }
  }

  /** One string a row, as the `spark-sql` shell prints it. */
  toText(): Promise<string[]> {
    return this.#session.perform(this.#frame, (execution) => {
      const { fields, settings } = execution;
      return execution.map((row) =>
        row.map((value, at) => shellText(value, fields[at].type, settings.timeZone)).join('\t'),
      );
    });
  }

  toArrow(): Promise<Table> {
    return this.#session.perform(this.#frame, async (execution) =>
      toArrowTable(execution.fields, await execution.rows(), execution.settings.timeZone),
    );
  }

  count(): Promise<number> {
    return this.#session.perform(this.#frame, async (execution) => Number((await execution.rows())[0][0]), countOf);
  }

  /** Prints the first `n` rows. `truncate` cuts cells at 20 characters, or at the number given. */
  async show(n = 20, truncate: boolean | number = true, vertical = false): Promise<void> {
    check(Number.isSafeInteger(n), 'n', 'an integer', n);
    check(typeof truncate === 'boolean' || Number.isInteger(truncate), 'truncate', 'a boolean or an integer', truncate);
    check(typeof vertical === 'boolean', 'vertical', 'a boolean', vertical);
    const layout = { limit: Math.max(0, n), truncate: truncate === true ? 20 : Number(truncate), vertical };
    const draw = async (execution: Execution): Promise<string> =>
      showText(execution.fields, await execution.rows(), { ...layout, timeZone: execution.settings.timeZone });
    console.log(await this.#session.perform(this.#frame, draw, firstRows(layout.limit + 1)));
  }

  schema(): Promise<StructType> {
    return guard(async () => publicSchema(fieldsOfPlan((await this.#session.resolve(this.#frame)).plan)));
  }

  /** Prints the plan. `true` means `'extended'`. */
  async explain(mode?: ExplainMode | boolean): Promise<void> {
    console.log(await this.explainString(mode));
  }

  async explainString(mode: ExplainMode | boolean = 'simple'): Promise<string> {
    const wanted = typeof mode === 'boolean' ? (mode ? 'extended' : 'simple') : String(mode).toLowerCase();
    const known = EXPLAIN_MODES.find((each) => each === wanted);
    check(known, 'mode', `one of ${EXPLAIN_MODES.join(', ')}`, mode);
    return this.#session.perform(this.#frame, (execution) => execution.explain(known));
  }

  createTempView(name: string): void {
    this.#createView(name, 'temporary', false);
  }

  createOrReplaceTempView(name: string): void {
    this.#createView(name, 'temporary', true);
  }

  /** Makes `global_temp.<name>`, which sibling sessions see too. */
  createGlobalTempView(name: string): void {
    this.#createView(name, 'global', false);
  }

  createOrReplaceGlobalTempView(name: string): void {
    this.#createView(name, 'global', true);
  }

  #createView(name: string, lifetime: Lifetime, replace: boolean): void {
    check(typeof name === 'string', 'name', 'a string', name);
    this.#session.command(async (context) =>
      createPlanView(parseName(name), (await this.#frame.resolved).plan, lifetime, replace, context),
    );
  }
}

function rowMakerFor({ fields, settings }: Execution): ReturnType<typeof rowMaker> {
  return rowMaker(fields, settings.get('carbide.bigint') === 'true');
}
