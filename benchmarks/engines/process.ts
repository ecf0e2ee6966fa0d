// Each engine is timed in a process of its own, so that none pays for another's heap or its garbage collection.
import { fork } from 'node:child_process';
import type { Answer } from '../common/answers.js';
import type { EngineName, Setup } from './engine.js';

export interface Timing {
  readonly median: number;
  readonly min: number;
  readonly max: number;
}

/** What `serve.ts` does on request. Times are in milliseconds. */
export interface Service {
  open(name: EngineName, setup: Setup): Promise<void>;
  answer(sql: string): Promise<Answer>;
  time(sql: string, warmups: number, iterations: number): Promise<Timing>;
}

export interface Request {
  readonly method: keyof Service;
  readonly args: unknown[];
}

export type Reply = { readonly result: unknown } | { readonly error: string };

export class EngineProcess {
  private readonly child = fork(new URL('serve.js', import.meta.url));

  constructor(readonly name: EngineName) {}

  call<Method extends keyof Service>(
    method: Method,
    ...args: Parameters<Service[Method]>
  ): Promise<Awaited<ReturnType<Service[Method]>>> {
    return new Promise((resolve, reject) => {
      const died = (): void => reject(new Error(`The process of ${this.name} died.`));
      this.child.once('exit', died).once('message', (reply: Reply) => {
        this.child.off('exit', died);
        if ('error' in reply) reject(new Error(reply.error));
        else resolve(reply.result as Awaited<ReturnType<Service[Method]>>);
      });
      this.child.send({ method, args } satisfies Request, (error) => error && died());
    });
  }

  stop(): void {
    this.child.kill();
  }
}
