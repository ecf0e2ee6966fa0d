import { parseName } from '../compiler/parser/parse.js';
import type { Expression } from '../compiler/parser/syntax.js';
import type { TableSource } from '../compiler/plan/table.js';
import { notImplemented } from '../runtime/errors.js';
import { BIGINT } from '../runtime/types/data-type.js';
import { importInteger } from '../runtime/values/external.js';
import { openData } from '../storage/index.js';
import { DataFrame } from './data-frame.js';
import { Catalog } from './frames/catalog.js';
import { DataFrameReader } from './reader.js';
import { type StructType, fieldsOf } from './schema.js';
import { Configuration } from './session/configuration.js';
import { check } from './session/errors.js';
import { type Arguments, parametersOf } from './session/parameters.js';
import { Session } from './session/session.js';
import { DataSourceRegistration } from './user-code/data-source.js';
import { UDFRegistration, UDTFRegistration } from './user-code/registration.js';

type ConfigValue = string | number | boolean;

export interface RuntimeConfig {
  /** Throws for a key that has no value, unless a fallback is given. */
  get(key: string): string;
  get<T>(key: string, fallback: T): string | T;
  set(key: string, value: ConfigValue): void;
  unset(key: string): void;
}

export interface SparkSessionBuilder {
  config(key: string, value: ConfigValue): SparkSessionBuilder;
  config(map: Readonly<Record<string, ConfigValue>>): SparkSessionBuilder;
  appName(name: string): SparkSessionBuilder;
  /** Kept and ignored: queries run in this process. */
  master(url: string): SparkSessionBuilder;
  /** Spark Connect is not supported yet, so this throws. */
  remote(url: string): SparkSessionBuilder;
  /** The session that an earlier call made, with these settings added; or a new one if that was stopped. */
  getOrCreate(): SparkSession;
  /** A new session with a catalog of its own. */
  create(): SparkSession;
}

export class SparkSession {
  static #shared?: SparkSession;
  readonly #session: Session;
  readonly conf: RuntimeConfig;
  readonly catalog: Catalog;
  readonly udf: UDFRegistration;
  readonly udtf: UDTFRegistration;
  readonly dataSource: DataSourceRegistration;

  private constructor(session: Session) {
    this.#session = session;
    this.conf = runtimeConfig(session.configuration);
    this.catalog = new Catalog(session);
    this.udf = new UDFRegistration(session);
    this.udtf = new UDTFRegistration(session);
    this.dataSource = new DataSourceRegistration(session);
  }

  static builder(): SparkSessionBuilder {
    const given = new Map<string, ConfigValue>();
    const builder: SparkSessionBuilder = {
      config(key: string | Readonly<Record<string, ConfigValue>>, value?: ConfigValue) {
        for (const entry of typeof key === 'object' && key ? Object.entries(key) : [[key, value!] as const])
          given.set(entry[0], entry[1]);
        return builder;
      },
      appName: (name) => builder.config('spark.app.name', name),
      master: (url) => builder.config('spark.master', url),
      remote() {
        throw notImplemented('Spark Connect yet');
      },
      getOrCreate() {
        const shared = SparkSession.#shared;
        if (!shared || shared.#session.stopped) return (SparkSession.#shared = builder.create());
        for (const [key, value] of given) shared.conf.set(key, value);
        return shared;
      },
      create: () => new SparkSession(new Session(new Configuration(given))),
    };
    return builder;
  }

  /** A sibling that shares tables and global temporary views, and starts from the builder's settings. */
  newSession(): SparkSession {
    return new SparkSession(this.#session.sibling());
  }

  /**
   * A query, or a command, which runs without waiting for an action.
   *
   * @example spark.sql('SELECT * FROM orders WHERE total > :min', { min: 10 })
   * @example spark.sql('SELECT ? + ?', [1, 2])
   */
  sql(text: string, args?: Arguments): DataFrame {
    check(typeof text === 'string', 'text', 'a string', text);
    const frame = this.#session.sql(text, () => parametersOf(args));
    return new DataFrame(this.#session, { ...frame, plan: { step: { kind: 'sql', text, args }, inputs: [] } });
  }

  table(name: string): DataFrame {
    check(typeof name === 'string', 'name', 'a string', name);
    return new DataFrame(
      this.#session,
      this.#session.query(() => ({ kind: 'table', name: parseName(name) })),
    );
  }

  /** One BIGINT column, `id`, from `start` up to `end`; with one argument, from 0 up to it. */
  range(start: number | bigint, end?: number | bigint, step: number | bigint = 1): DataFrame {
    const bounds = end === undefined ? [0, start, step] : [start, end, step];
    const args = bounds.map((bound): Expression => ({
      kind: 'literal',
      type: BIGINT,
      value: importInteger(bound, 64),
    }));
    return new DataFrame(
      this.#session,
      this.#session.query(() => ({ kind: 'tableFunction', name: ['range'], args })),
    );
  }

  get read(): DataFrameReader {
    return new DataFrameReader(this.#session);
  }

  /** From objects, arrays or an Arrow table. `schema` gives names and types, or only names. */
  createDataFrame(data: Iterable<unknown>, schema?: string | readonly string[] | StructType): DataFrame {
    const { settings } = this.#session.configuration;
    const read = async (): Promise<TableSource> =>
      openData(
        data,
        isNames(schema) ? [...schema] : schema === undefined ? schema : fieldsOf(schema, settings),
        settings,
      );
    // Starts at once, so that later changes to `data` do not show. A failure waits for an action.
    const source = read();
    source.catch(() => undefined);
    return new DataFrame(
      this.#session,
      this.#session.query(() => ({ kind: 'source', open: () => source })),
    );
  }

  /** Waits for earlier commands and frees cached tables. Rejects if a command's failure has not been reported. */
  stop(): Promise<void> {
    return this.#session.stop();
  }
}

function isNames(schema: unknown): schema is readonly string[] {
  return Array.isArray(schema) && schema.every((name) => typeof name === 'string');
}

function runtimeConfig(configuration: Configuration): RuntimeConfig {
  return {
    get: <T>(key: string, ...fallback: T[]): string | T =>
      fallback.length > 0 ? (configuration.given.get(key) ?? fallback[0]) : configuration.require(key),
    set: (key, value) => configuration.set(key, value),
    unset: (key) => configuration.unset(key),
  };
}
