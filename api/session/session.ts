import type { FramePlan, Transformation } from '../../compiler/analyzer/frames/plan.js';
import { parseStatement } from '../../compiler/parser/parse.js';
import type { Query, Statement } from '../../compiler/parser/syntax.js';
import { SparkError } from '../../runtime/errors.js';
import { SessionCatalog, SharedCatalog } from '../catalog/catalog.js';
import { type Context, resolveQuery, withNames } from '../catalog/resolve.js';
import { runCommand } from '../commands/index.js';
import { changeSettings, settingIn } from '../commands/settings.js';
import { refuseVariableAsSetting } from '../commands/variables.js';
import type { DataSource } from '../user-code/data-source.js';
import { checkActionOptions, unlessAborted } from './abort.js';
import { Agenda, Queue } from './agenda.js';
import { Configuration, settingsForRun } from './configuration.js';
import { guard } from './errors.js';
import {
  type ActionOptions,
  type Execution,
  type Outcome,
  type Reshape,
  type Resolved,
  type Result,
  resolvedResult,
} from './execution.js';
import { NO_PARAMETERS, type Parameters } from './parameters.js';
import { type CacheKey, resolveStep } from './steps.js';

/** What a DataFrame holds. Names are resolved at its place in the session's order, and data at each action's. */
export interface Frame {
  readonly resolved: Promise<Resolved>;
}

export interface PlannedFrame extends Frame {
  readonly plan: FramePlan;
  /** While it is cached: the frame that it was before, and what the cache knows it by. */
  readonly cached?: { readonly original: PlannedFrame; readonly key: CacheKey };
}

const NO_RESULT: Result = { fields: [], rows: [] };

/** Text that does not parse may have been a command, unless it starts like this. */
const STARTS_AS_QUERY = /^\s*(?:\(|(?:select|values|table)\b)/i;

/** The working part of a SparkSession: it keeps queries, commands and actions in the order they were asked for. */
export class Session {
  readonly #agenda: Agenda;
  readonly #catalog: SessionCatalog;
  /** By lower-case name. */
  readonly dataSources = new Map<string, DataSource<unknown>>();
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

  /** `options` are for the queries that a command runs. */
  statement(statement: Statement, parameters: Parameters, options?: ActionOptions): Frame {
    if (statement.kind === 'query') {
      const context = this.#context(parameters);
      return {
        resolved: this.#agenda.queue.add(async () =>
          resolveQuery((await withNames(statement, context)).query, context),
        ),
      };
    }
    const setting = settingIn(statement, this.configuration.settings);
    if (setting) return this.statement(setting, parameters);
    if (statement.kind !== 'set' && statement.kind !== 'reset')
      return this.command(
        (context) => context.catalog.shared.cache.under(options, () => runCommand(statement, context)),
        parameters,
      );
    const result = changeSettings(statement, this.configuration);
    return this.command((context) => {
      if (statement.kind === 'set' && statement.value !== undefined) refuseVariableAsSetting(statement.key!, context);
      return result;
    });
  }

  query(build: () => Query, parameters?: Parameters): PlannedFrame {
    const context = this.#context(parameters);
    const resolved = this.#agenda.queue.add(() => resolveQuery(build(), context));
    return { resolved, plan: { step: { kind: 'query', build }, inputs: [] } };
  }

  /** One step on from other frames. A step that is a function is called at once, but its failure waits for an action. */
  derive(step: Transformation | (() => Transformation), inputs: readonly PlannedFrame[], key?: CacheKey): PlannedFrame {
    const context = this.#context();
    try {
      const plan = { step: typeof step === 'function' ? step() : step, inputs: inputs.map((input) => input.plan) };
      return { plan, resolved: this.#agenda.queue.add(() => resolveStep(plan, inputs, context, key)) };
    } catch (error) {
      return this.query(() => {
        throw error;
      });
    }
  }

  cache(original: PlannedFrame): PlannedFrame {
    const key: CacheKey = {};
    return { ...this.derive({ kind: 'cache' }, [original], key), cached: { original, key } };
  }

  uncache({ cached }: PlannedFrame): PlannedFrame {
    const { original, key } = cached!;
    void this.#agenda.queue.add(() => key.entry && this.#catalog.shared.cache.forget(key.entry));
    return original;
  }

  /** Reads the catalog, as an action does. */
  async ask<T>(work: (context: Context) => T | Promise<T>): Promise<T> {
    this.#checkRunning();
    const context = this.#context();
    return this.#agenda.action(Promise.resolve(), () => work(context));
  }

  command(work: (context: Context) => Outcome | Promise<Outcome>, parameters?: Parameters): Frame {
    this.#checkRunning();
    const context = this.#context(parameters);
    return {
      resolved: this.#agenda.command(async () => {
        const outcome = (await work(context)) ?? NO_RESULT;
        return 'plan' in outcome ? outcome : resolvedResult(outcome, context.settings);
      }),
    };
  }

  /** An action that needs no data. */
  async resolve(frame: Frame): Promise<Resolved> {
    this.#checkRunning();
    return this.#agenda.action(frame.resolved, (resolved) => resolved);
  }

  /** Fixes the data that an action reads. The query then runs outside the queue, and the caller must close it. */
  async start(frame: Frame, reshape: Reshape = (same) => same, options?: ActionOptions): Promise<Execution> {
    this.#checkRunning();
    checkActionOptions(options);
    const now = this.configuration.settings;
    const started = this.#agenda.action(frame.resolved, (resolved) => {
      const settings = settingsForRun(resolved.settings, now);
      const { cache } = this.#catalog.shared;
      return cache.under(options, () => cache.start(reshape({ ...resolved, settings })));
    });
    return unlessAborted(started, options?.signal, (execution) => execution.close());
  }

  perform<T>(
    frame: Frame,
    work: (execution: Execution) => T | Promise<T>,
    reshape?: Reshape,
    options?: ActionOptions,
  ): Promise<T> {
    // The query itself stops only between morsels, which a source that is waiting never reaches.
    return guard(async () => unlessAborted((await this.start(frame, reshape, options)).use(work), options?.signal));
  }

  stop(): Promise<void> {
    const first = !this.stopped;
    this.stopped = true;
    return this.#agenda.finish(() => first && this.#catalog.close());
  }
}
