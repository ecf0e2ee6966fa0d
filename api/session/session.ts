import { parseStatement } from '../../compiler/parser/parse.js';
import type { Query, Statement } from '../../compiler/parser/syntax.js';
import { SparkError } from '../../runtime/errors.js';
import { SessionCatalog, SharedCatalog } from '../catalog/catalog.js';
import { type Context, resolveQuery } from '../catalog/resolve.js';
import { runCommand } from '../commands/index.js';
import { changeSettings } from '../commands/settings.js';
import { Agenda, Queue } from './agenda.js';
import { Configuration, settingsForRun } from './configuration.js';
import { guard } from './errors.js';
import { type Execution, type Reshape, type Resolved, type Result, resolvedResult } from './execution.js';
import { NO_PARAMETERS, type Parameters } from './parameters.js';

/** What a DataFrame holds. Names are resolved at its place in the session's order, and data at each action's. */
export interface Frame {
  readonly resolved: Promise<Resolved>;
}

const NO_RESULT: Result = { fields: [], rows: [] };

/** Text that does not parse may have been a command, unless it starts like this. */
const STARTS_AS_QUERY = /^\s*(?:\(|(?:select|values|table)\b)/i;

/** The working part of a SparkSession: it keeps queries, commands and actions in the order they were asked for. */
export class Session {
  readonly #agenda: Agenda;
  readonly #catalog: SessionCatalog;
  stopped = false;

  constructor(
    readonly configuration: Configuration,
    queue = new Queue(),
    shared = new SharedCatalog(),
  ) {
    this.#agenda = new Agenda(queue);
    this.#catalog = new SessionCatalog(shared);
  }

  sibling(): Session {
    this.#checkRunning();
    return new Session(new Configuration(this.configuration), this.#agenda.queue, this.#catalog.shared);
  }

  #checkRunning(): void {
    if (this.stopped)
      throw new SparkError('INVALID_HANDLE.SESSION_CLOSED', 'HY000', 'This SparkSession was stopped. Make a new one.');
  }

  #context(parameters = NO_PARAMETERS): Context {
    return { catalog: this.#catalog, settings: this.configuration.settings, parameters };
  }

  sql(text: string, parameters: () => Parameters): Frame {
    let statement: Statement | undefined;
    try {
      statement = parseStatement(text, this.configuration.settings);
      return this.statement(statement, parameters());
    } catch (error) {
      if (this.stopped) throw error;
      const fail = (): never => {
        throw error;
      };
      const isQuery = statement ? statement.kind === 'query' : STARTS_AS_QUERY.test(text);
      return isQuery ? { resolved: this.#agenda.queue.add(fail) } : this.command(fail);
    }
  }

  statement(statement: Statement, parameters: Parameters): Frame {
    if (statement.kind === 'query') return this.query(() => statement.query, parameters);
    if (statement.kind !== 'set' && statement.kind !== 'reset')
      return this.command((context) => runCommand(statement, context), parameters);
    const result = changeSettings(statement, this.configuration);
    return this.command(() => result);
  }

  query(build: () => Query, parameters?: Parameters): Frame {
    const context = this.#context(parameters);
    return { resolved: this.#agenda.queue.add(() => resolveQuery(build(), context)) };
  }

  command(work: (context: Context) => Result | void | Promise<Result | void>, parameters?: Parameters): Frame {
    this.#checkRunning();
    const context = this.#context(parameters);
    return {
      resolved: this.#agenda.command(async () => resolvedResult((await work(context)) ?? NO_RESULT, context.settings)),
    };
  }

  /** An action that needs no data. */
  async resolve(frame: Frame): Promise<Resolved> {
    this.#checkRunning();
    return this.#agenda.action(frame.resolved, (resolved) => resolved);
  }

  /** Fixes the data that an action reads. The query then runs outside the queue, and the caller must close it. */
  async start(frame: Frame, reshape: Reshape = (same) => same): Promise<Execution> {
    this.#checkRunning();
    const now = this.configuration.settings;
    return this.#agenda.action(frame.resolved, (resolved) =>
      this.#catalog.shared.cache.start(reshape({ ...resolved, settings: settingsForRun(resolved.settings, now) })),
    );
  }

  perform<T>(frame: Frame, work: (execution: Execution) => T | Promise<T>, reshape?: Reshape): Promise<T> {
    return guard(async () => (await this.start(frame, reshape)).use(work));
  }

  stop(): Promise<void> {
    const first = !this.stopped;
    this.stopped = true;
    return this.#agenda.finish(() => first && this.#catalog.close());
  }
}
