import { parseName } from '../../compiler/parser/parse.js';
import type { Name } from '../../compiler/parser/syntax.js';
import { catalogString } from '../../runtime/types/data-type.js';
import { CATALOG, GLOBAL_TEMP } from '../catalog/catalog.js';
import { type Entry, isTemporary } from '../catalog/entries.js';
import { type Context, binderFor, resolveQuery } from '../catalog/resolve.js';
import { runCommand } from '../commands/index.js';
import { check } from '../session/errors.js';
import { fieldsOfPlan } from '../session/execution.js';
import type { Session } from '../session/session.js';

export interface CatalogTable {
  readonly name: string;
  readonly catalog: string | null;
  readonly namespace: readonly string[];
  readonly tableType: 'TEMPORARY' | 'VIEW' | 'MANAGED' | 'EXTERNAL';
  readonly isTemporary: boolean;
}

export interface CatalogColumn {
  readonly name: string;
  readonly dataType: string;
  readonly nullable: boolean;
  readonly isPartition: boolean;
}

export interface CatalogDatabase {
  readonly name: string;
  readonly catalog: string;
}

export interface CatalogFunction {
  readonly name: string;
  readonly description: string | null;
}

const TABLE_TYPES = { stored: 'MANAGED', files: 'EXTERNAL', view: 'VIEW', plan: 'VIEW' } as const;

function describeTable(entry: Entry): CatalogTable {
  const temporary = isTemporary(entry);
  return {
    name: entry.name.at(-1)!,
    catalog: temporary ? null : CATALOG,
    namespace: entry.name.slice(temporary ? 0 : 1, -1),
    tableType: temporary ? 'TEMPORARY' : TABLE_TYPES[entry.kind],
    isTemporary: temporary,
  };
}

/** Those whose name fits a pattern, in which `*` is any text and `|` separates choices; in order of name. */
function matching<T extends { readonly name: string }>(items: readonly T[], pattern = '*'): T[] {
  check(typeof pattern === 'string', 'pattern', 'a string', pattern);
  const source = pattern.trim().replace(/[^\w|]/g, (sign) => (sign === '*' ? '.*' : `\\${sign}`));
  const test = new RegExp(`^(?:${source})$`, 'i');
  return items.filter(({ name }) => test.test(name)).sort((a, b) => (a.name < b.name ? -1 : 1));
}

function nameOf(text: string, database?: string): Name {
  check(typeof text === 'string', 'name', 'a string', text);
  return [...(database === undefined ? [] : nameOf(database)), ...parseName(text)];
}

const find = (name: Name, { catalog, settings }: Context): Entry | undefined =>
  catalog.find(name, { settings, database: catalog.database });

/** `spark.catalog`. Every call takes its place in the session's order, awaited or not. */
export class Catalog {
  readonly #session: Session;

  constructor(session: Session) {
    this.#session = session;
  }

  currentDatabase(): Promise<string> {
    return this.#session.ask(({ catalog }) => catalog.database);
  }

  setCurrentDatabase(dbName: string): Promise<void> {
    return this.#run(() => ({ kind: 'use', name: nameOf(dbName) }));
  }

  listDatabases(pattern?: string): Promise<CatalogDatabase[]> {
    return this.#session.ask(({ catalog }) =>
      matching(
        [...catalog.shared.databases].map((name) => ({ name, catalog: CATALOG })),
        pattern,
      ),
    );
  }

  databaseExists(dbName: string): Promise<boolean> {
    return this.#session.ask(({ catalog, settings }) =>
      catalog.shared.databases.has(catalog.databaseName(nameOf(dbName), settings)),
    );
  }

  /** The tables and views of a database, then the temporary views. */
  listTables(dbName?: string, pattern?: string): Promise<CatalogTable[]> {
    return this.#session.ask(({ catalog, settings }) => {
      const isGlobal = dbName?.toLowerCase() === GLOBAL_TEMP;
      const database = isGlobal ? GLOBAL_TEMP : catalog.requireDatabase(nameOf(dbName ?? catalog.database), settings);
      const tables = catalog.entries().map(describeTable);
      const within = (wanted?: string): CatalogTable[] => tables.filter(({ namespace }) => namespace[0] === wanted);
      return [...matching(within(database), pattern), ...matching(within(), pattern)];
    });
  }

  tableExists(tableName: string, dbName?: string): Promise<boolean> {
    return this.#session.ask((context) => find(nameOf(tableName, dbName), context) !== undefined);
  }

  getTable(tableName: string): Promise<CatalogTable> {
    return this.#session.ask(({ catalog, settings }) => describeTable(catalog.require(nameOf(tableName), settings)));
  }

  listColumns(tableName: string, dbName?: string): Promise<CatalogColumn[]> {
    return this.#session.ask(async (context) => {
      const name = nameOf(tableName, dbName);
      const entry = context.catalog.require(name, context.settings);
      const fields = fieldsOfPlan((await resolveQuery({ kind: 'table', name }, context)).plan);
      const firstPartition = fields.length - (entry.kind === 'stored' ? entry.table.partitionCount : 0);
      return fields.map(({ name, type, nullable }, at) => {
        return { name, dataType: catalogString(type), nullable, isPartition: at >= firstPartition };
      });
    });
  }

  /** The built-in functions and those of `spark.udf`. */
  listFunctions(dbName?: string, pattern?: string): Promise<CatalogFunction[]> {
    return this.#session.ask(({ catalog, settings }) => {
      if (dbName !== undefined) catalog.requireDatabase(nameOf(dbName), settings);
      const binder = binderFor(catalog, settings);
      const described = binder.names().map((name) => ({ name, description: binder.lookup(name)!.doc || null }));
      return matching(described, pattern);
    });
  }

  async functionExists(functionName: string): Promise<boolean> {
    return (await this.listFunctions()).some(({ name }) => name === String(functionName).toLowerCase());
  }

  #dropView(name: () => Name): Promise<boolean> {
    return this.#session.ask(({ catalog, settings }) => {
      const entry = catalog.get(name(), settings);
      if (entry) catalog.remove(entry);
      return entry !== undefined;
    });
  }

  /** Gives whether there was one. */
  dropTempView(viewName: string): Promise<boolean> {
    return this.#dropView(() => [nameOf(viewName).join('.')]);
  }

  dropGlobalTempView(viewName: string): Promise<boolean> {
    return this.#dropView(() => [GLOBAL_TEMP, nameOf(viewName).join('.')]);
  }

  /** The next query that reads the table loads it. */
  cacheTable(tableName: string): Promise<void> {
    return this.#run(() => ({ kind: 'cache', name: nameOf(tableName), lazy: true }));
  }

  uncacheTable(tableName: string): Promise<void> {
    return this.#run(() => ({ kind: 'uncache', name: nameOf(tableName), ifExists: false }));
  }

  clearCache(): Promise<void> {
    return this.#run(() => ({ kind: 'clearCache' }));
  }

  isCached(tableName: string): Promise<boolean> {
    return this.#session.ask(
      ({ catalog, settings }) =>
        catalog.shared.cache.viewSource(catalog.require(nameOf(tableName), settings)) !== undefined,
    );
  }

  #run(command: () => Parameters<typeof runCommand>[0]): Promise<void> {
    return this.#session.ask(async (context) => void (await runCommand(command(), context)));
  }
}
