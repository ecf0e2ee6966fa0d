import { notImplemented } from '../runtime/errors.js';
import { type SaveMode, saveFiles } from '../storage/index.js';
import { type Several, strings } from './frames/terms.js';
import { type OptionValue, type Options, isOptions, setOption } from './options.js';
import { check } from './session/errors.js';
import type { ActionOptions, Execution } from './session/execution.js';
import type { Frame, Session } from './session/session.js';
import { writeToUserSource } from './user-code/data-writer.js';

/** PySpark's keyword arguments, and what every action takes. */
interface SaveOptions extends ActionOptions {
  readonly format?: string;
  readonly mode?: string;
  readonly partitionBy?: string | readonly string[];
  readonly [option: string]: OptionValue | readonly string[] | ActionOptions[keyof ActionOptions];
}

const MODES = new Map<string, SaveMode>([
  ['append', 'append'],
  ['overwrite', 'overwrite'],
  ['ignore', 'ignore'],
  ['error', 'errorifexists'],
  ['errorifexists', 'errorifexists'],
  ['default', 'errorifexists'],
]);

/**
 * Saves a DataFrame, as `df.write`. A write takes effect whole or not at all.
 *
 * @example await df.write.mode('overwrite').partitionBy('year').parquet('out/orders')
 */
export class DataFrameWriter {
  readonly #session: Session;
  readonly #frame: Frame;
  readonly #options = new Map<string, string>();
  #format?: string;
  #mode: SaveMode = 'errorifexists';
  #partitionBy: readonly string[] = [];

  constructor(session: Session, frame: Frame) {
    this.#session = session;
    this.#frame = frame;
  }

  format(source: string): this {
    check(typeof source === 'string', 'source', "a format's name", source);
    this.#format = source;
    return this;
  }

  /** What to do if the path exists: `error` (the default), `append`, `overwrite` or `ignore`. */
  mode(saveMode: string | null | undefined): this {
    if (saveMode === null || saveMode === undefined) return this;
    const mode = MODES.get(String(saveMode).toLowerCase());
    check(mode, 'saveMode', 'append, overwrite, ignore, error or errorifexists', saveMode);
    this.#mode = mode;
    return this;
  }

  /** `null` or `undefined` unsets the option. */
  option(key: string, value: OptionValue): this {
    setOption(this.#options, key, value);
    return this;
  }

  options(options: Options): this {
    check(isOptions(options), 'options', 'an object', options);
    for (const [key, value] of Object.entries(options)) this.option(key, value);
    return this;
  }

  /** Puts rows in folders named `column=value`. */
  partitionBy(...cols: Several<string>): this {
    this.#partitionBy = strings(cols, 'cols');
    return this;
  }

  /** `path` is a folder, which gets one or more files. */
  async save(path?: string, options: SaveOptions = {}): Promise<void> {
    check(isOptions(options as unknown), 'options', 'an object', options);
    const { format, mode, partitionBy, signal, onProgress, ...rest } = options;
    if (format !== undefined) this.format(format);
    if (partitionBy !== undefined) this.partitionBy(partitionBy);
    this.mode(mode).options(rest as Options);

    const given = new Map(this.#options);
    const source = this.#format ?? this.#session.configuration.settings.get('spark.sql.sources.default')!;
    const custom = this.#session.dataSources.get(source.toLowerCase());
    const target = path ?? given.get('path');
    check((typeof target === 'string' && target !== '') || (custom && target === undefined), 'path', 'a path', target);
    if (target !== undefined) given.set('path', target);
    const request = { format: source, mode: this.#mode, partitionBy: this.#partitionBy, options: given, signal };
    const write = (execution: Execution): Promise<void> =>
      custom
        ? writeToUserSource(custom, request, execution)
        : saveFiles({ ...request, path: target! }, execution.fields, execution.batches(), execution.settings);
    return this.#session.perform(this.#frame, write, undefined, { signal, onProgress });
  }

  parquet(path: string, options?: SaveOptions): Promise<void> {
    return this.format('parquet').save(path, options);
  }

  csv(path: string, options?: SaveOptions): Promise<void> {
    return this.format('csv').save(path, options);
  }

  /** Writes JSON Lines. */
  json(path: string, options?: SaveOptions): Promise<void> {
    return this.format('json').save(path, options);
  }

  /** Writes the one STRING column, a line for each row. */
  text(path: string, options?: SaveOptions): Promise<void> {
    return this.format('text').save(path, options);
  }

  /** Rejects with NOT_IMPLEMENTED. */
  async saveAsTable(name: string): Promise<void> {
    throw notImplemented(`saveAsTable. Save to a path, or run CREATE TABLE ${name} AS SELECT for a table in memory`);
  }

  /** Rejects with NOT_IMPLEMENTED. */
  async insertInto(tableName: string): Promise<void> {
    throw notImplemented(`insertInto. Run INSERT INTO ${tableName} instead`);
  }
}
