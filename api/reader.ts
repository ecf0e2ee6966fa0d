import { parseName } from '../compiler/parser/parse.js';
import type { TableSource } from '../compiler/plan/table.js';
import { openFiles } from '../storage/index.js';
import { DataFrame } from './data-frame.js';
import { type OptionValue, type Options, isOptions, setOption } from './options.js';
import { type StructType, fieldsOf } from './schema.js';
import { check } from './session/errors.js';
import type { Session } from './session/session.js';
import { openUserSource } from './user-code/data-source.js';

type Paths = string | readonly string[];

/** Reads files, as `spark.read`. A missing or damaged file rejects the DataFrame's actions. */
export class DataFrameReader {
  readonly #session: Session;
  readonly #options = new Map<string, string>();
  #format?: string;
  #schema?: string | StructType;

  constructor(session: Session) {
    this.#session = session;
  }

  format(source: string): this {
    check(typeof source === 'string', 'source', "a format's name", source);
    this.#format = source;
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

  schema(schema: string | StructType): this {
    this.#schema = schema;
    return this;
  }

  /** `options` may hold `format` and `schema` too, as PySpark's keyword arguments do. */
  load(path?: Paths, options: Options | { readonly schema: StructType } = {}): DataFrame {
    return this.#load(path, options, this.#session.configuration.settings.get('spark.sql.sources.default'));
  }

  /** Works out the format, dialect and types of a file or a folder, as far as the options leave them open. */
  file(path: Paths, options: Options | { readonly schema: StructType } = {}): DataFrame {
    return this.#load(path, options, undefined);
  }

  #load(path: Paths | undefined, options: object, usualFormat: string | undefined): DataFrame {
    check(isOptions(options), 'options', 'an object', options);
    const { format, schema, ...rest } = options as Options;
    if (format !== undefined) this.format(format as string);
    if (schema !== undefined) this.schema(schema as string);
    this.options(rest);

    const given = new Map(this.#options);
    const paths = [path ?? given.get('path') ?? []].flat();
    check(
      paths.every((each) => typeof each === 'string'),
      'path',
      'a string or an array of strings',
      path,
    );
    given.delete('path');
    const settings = this.#session.configuration.settings;
    const [source, wanted] = [this.#format ?? usualFormat, this.#schema];
    const custom = this.#session.dataSources.get(source?.toLowerCase() ?? '');
    check(!custom || paths.length <= 1, 'path', 'a single path for this format', path);
    const open = async (): Promise<TableSource> => {
      const fields = wanted === undefined ? undefined : fieldsOf(wanted, settings);
      if (!custom) return openFiles(source, paths, given, fields, settings);
      return openUserSource(custom, paths.length > 0 ? given.set('path', paths[0]) : given, fields, settings);
    };
    return new DataFrame(
      this.#session,
      this.#session.query(() => ({ kind: 'source', open })),
    );
  }

  table(name: string): DataFrame {
    check(typeof name === 'string', 'name', 'a string', name);
    return new DataFrame(
      this.#session,
      this.#session.query(() => ({ kind: 'table', name: parseName(name) })),
    );
  }

  /** Takes any number of paths, and perhaps options after them. */
  parquet(...paths: Paths[] | [...Paths[], Options]): DataFrame {
    const last = paths.at(-1);
    if (isOptions(last)) return this.format('parquet').load(paths.slice(0, -1).flat() as string[], last);
    return this.format('parquet').load(paths.flat() as string[]);
  }

  csv(path: Paths, options?: Options | { readonly schema: StructType }): DataFrame {
    return this.format('csv').load(path, options);
  }

  /** Reads JSON Lines, or with `multiLine` a document from each file. */
  json(path: Paths, options?: Options | { readonly schema: StructType }): DataFrame {
    return this.format('json').load(path, options);
  }

  /** Gives a row for each line, in the column `value`. */
  text(paths: Paths, options?: Options): DataFrame {
    return this.format('text').load(paths, options);
  }
}
