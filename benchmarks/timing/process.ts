// Each engine is timed in a process of its own, so that none pays for another's heap or its garbage collection.
import { type ChildProcess, fork } from 'node:child_process';
import type { Answer } from '../common/answers.js';
import type { Query } from '../common/queries.js';
import type { Context, Setup } from '../engines/engine.js';
import type { EngineName } from '../engines/index.js';
import type { Clock, Timing } from './sample.js';

export type Job = Query & Context;

/** What `serve.ts` does on request. */
export interface Service {
  open(name: EngineName, setup: Setup): Promise<void>;
  answer(job: Job, clock: Clock): Promise<{ answer: Answer; milliseconds: number }>;
  time(job: Job, runs: number, clock: Clock): Promise<Timing>;
  /** Carbide's EXPLAIN ANALYZE. */
  analyze(job: Job): Promise<string>;
  peakBytes(): Promise<number | undefined>;
}

export interface Request {
  readonly method: keyof Service;
  readonly args: unknown[];
}

export type Reply = { readonly result: unknown } | { readonly error: string };

type Result<Method extends keyof Service> = Awaited<ReturnType<Service[Method]>>;

/** If a query ends the process, or takes longer than `patience` seconds, the next one gets a new process. */
export class EngineProcess {
  private child?: ChildProcess;

  constructor(
    private readonly name: EngineName,
    private readonly setup: Setup,
    private readonly patience: number,
  ) {}

  async start(): Promise<void> {
    if (this.child?.connected && !this.child.killed) return;
    this.child = fork(new URL('serve.js', import.meta.url), { execArgv: ['--max-old-space-size=8192'] });
    await this.request(this.child, { method: 'open', args: [this.name, this.setup] });
  }

  async call<Method extends keyof Service>(
    method: Method,
    ...args: Parameters<Service[Method]>
  ): Promise<Result<Method>> {
    await this.start();
    const child = this.child!;
    const timer = setTimeout(() => child.kill(), 1000 * this.patience);
    try {
      return (await this.request(child, { method, args })) as Result<Method>;
    } finally {
      clearTimeout(timer);
    }
  }

  stop(): void {
    if (this.child?.connected) this.child.disconnect();
  }

  private request(child: ChildProcess, request: Request): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const died = (): void =>
        reject(new Error(child.killed ? `It took over ${this.patience} s.` : `The process of ${this.name} died.`));
      child.once('exit', died).once('message', (reply: Reply) => {
        child.off('exit', died);
        if ('error' in reply) reject(new Error(reply.error));
        else resolve(reply.result);
      });
      child.send(request, (error) => error && died());
    });
  }
}
