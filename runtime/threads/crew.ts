/** Shares one pipeline between the query's thread and workers, and merges what they made. */
import { SparkError, internalError } from '../errors.js';
import type { Crew } from '../execution/scheduler.js';
import { MORSEL_ROWS } from '../execution/task.js';
import { coresAvailable } from '../wasm/engine.js';
import type { Sharing } from '../wasm/instance.js';
import { Arena, type EngineMemory } from '../wasm/memory.js';
import { type Job, JobControl, WORKER_STATES, bytesOfRows, newJobId } from './job.js';
import { type PoolWorker, workersFor } from './pool.js';

/** One run of a query, as its crews need it. */
export interface SharedRun {
  readonly engine: EngineMemory;
  readonly context: number;
  readonly contextBytes: number;
  readonly account: number;
  /** For each worker, memory that lasts until the query ends. */
  readonly arenas: Arena[];
  /** For each worker. They last as long, since rows point at the constants in them. */
  readonly contexts: number[];
  enter(name: string, start?: number, end?: number): number;
  callHost(context: number, index: number): void;
}

interface Member {
  readonly worker: PoolWorker;
  readonly thread: number;
  readonly context: number;
  state?: number;
}

export class WasmCrew implements Crew {
  readonly size: number;
  private readonly id = newJobId();
  private readonly control: JobControl;
  private readonly members: Member[];
  private readonly bytesBefore: number;

  constructor(
    private readonly run: SharedRun,
    private readonly sharing: Sharing,
    job: Omit<Job, 'fork' | 'appendedAt'>,
    units: number,
    threads: number,
  ) {
    const { engine, arenas, contexts, contextBytes } = run;
    const workers = workersFor(Math.min(threads, units) - 1);
    this.size = workers.length + 1;
    this.control = JobControl.create(units, this.size);
    this.bytesBefore = this.bytesAppended(run.context);
    const shared = {
      ...job,
      id: this.id,
      fork: sharing.fork,
      appendedAt: sharing.appended?.table,
      control: this.control.words,
      lingers: threads <= coresAvailable(),
    };
    this.members = workers.map((worker, index) => {
      const arena = (arenas[index] ??= new Arena(engine, run.account));
      const context = (contexts[index] ??= engine.allocate(contextBytes));
      engine.bytes.copyWithin(context, run.context, run.context + contextBytes);
      // The copy shares the tables that the pipeline only reads, and starts its own of those that it writes.
      for (const { table, bytes } of sharing.written) engine.bytes.fill(0, context + table, context + table + bytes);
      worker.invite({ ...shared, thread: index + 1, context, arena: arena.address });
      return { worker, thread: index + 1, context };
    });
  }

  private bytesAppended(context: number): number {
    const { appended } = this.sharing;
    return appended ? bytesOfRows(this.run.engine.view, context + appended.table) : 0;
  }

  *claims(): Generator<number> {
    for (const unit of this.control.claims()) {
      yield unit;
      this.control.record(unit, 0, this.bytesAppended(this.run.context));
    }
  }

  /** Waits until no worker uses its context. */
  private async gather(): Promise<void> {
    for (const member of this.members) member.state = await member.worker.leave(this.control, member.thread);
  }

  async finish(): Promise<void> {
    await this.gather();
    const helpers = this.members.filter(({ state }) => state !== WORKER_STATES.dismissed);
    for (const member of helpers) if (member.state !== WORKER_STATES.done) this.fail(member);
    if (helpers.length > 0 && this.sharing.appended) this.concatenate(this.sharing.appended, helpers);
    const { engine, context } = this.run;
    for (const helper of helpers) {
      for (const { table, bytes, merge } of this.sharing.written) {
        if (!merge) continue;
        // The twin borrows the worker's rows, which stay the worker's to free.
        engine.bytes.copyWithin(context + merge.twin, helper.context + table, helper.context + table + bytes);
        try {
          const rows = this.run.enter(merge.rows);
          for (let start = 0; start < rows; start += MORSEL_ROWS)
            this.run.enter(merge.run, start, Math.min(rows, start + MORSEL_ROWS));
        } finally {
          engine.bytes.fill(0, context + merge.twin, context + merge.twin + bytes);
        }
      }
    }
  }

  private fail({ worker, context, state }: Member): void {
    if (state === WORKER_STATES.working) throw worker.death();
    const failure = worker.replyTo(this.id)!.failure!;
    if ('hostCall' in failure) return this.run.callHost(context, failure.hostCall);
    if (!failure.condition) throw internalError(failure.message);
    throw new SparkError(failure.condition, failure.sqlState!, failure.message.replace(/^\[\S+\] /, ''));
  }

  /** Joins the threads' rows, in the order of the units that made them if the pipeline left them where it put them. */
  private concatenate({ table, keepsOrder }: NonNullable<Sharing['appended']>, helpers: readonly Member[]): void {
    const { engine, context } = this.run;
    const contexts = new Map([[0, context], ...helpers.map((helper) => [helper.thread, helper.context] as const)]);
    const whole = [...contexts].map(([thread, own]) => ({ thread, bytes: this.bytesAppended(own) }));
    const total = whole.reduce((sum, { bytes }) => sum + bytes, 0);
    if (total === whole[0].bytes) return;
    const first = engine.allocate(total);
    const copied: number[] = new Array<number>(this.size).fill(0);
    let end = first;
    for (const { thread, bytes } of keepsOrder
      ? [{ thread: 0, bytes: this.bytesBefore }, ...this.control.recorded()]
      : whole) {
      const rows = engine.view.getUint32(contexts.get(thread)! + table, true);
      engine.kernels.copyBytes(end, rows + copied[thread], bytes - copied[thread]);
      end += bytes - copied[thread];
      copied[thread] = bytes;
    }
    engine.release(engine.view.getUint32(context + table, true));
    [first, end, end].forEach((address, index) => engine.view.setUint32(context + table + 4 * index, address, true));
  }

  async dismiss(): Promise<void> {
    this.control.cancel();
    await this.gather();
    const { engine } = this.run;
    for (const { context } of this.members) {
      for (const { table, ownsRows } of this.sharing.written) if (ownsRows) engine.kernels.clearTable(context + table);
    }
  }
}
