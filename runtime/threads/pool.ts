/** The worker threads of this process. They start when first wanted, serve every query, and never keep it alive. */
import { SparkError } from '../errors.js';
import { type NodePort, nodeThreads, sharedRuntime } from '../wasm/engine.js';
import type { Assignment, WorkerFailure } from './job.js';

export class PoolWorker {
  isDead = false;
  private readonly port: NodePort;
  private error?: Error;

  constructor() {
    const { MessageChannel, Worker } = nodeThreads()!;
    const { port1, port2 } = new MessageChannel();
    const entry = JSON.stringify(new URL('./worker.js', import.meta.url).href);
    const workerData = { ...sharedRuntime(), port: port2 };
    const options = { eval: true, workerData, transferList: [port2], execArgv: [] };
    const worker = new Worker(`import(${entry}).then(({ serveJobs }) => serveJobs())`, options);
    // A worker that cannot start takes no work, so queries still finish.
    worker.on('exit', () => (this.isDead = true));
    worker.on('error', (error?: Error) => (this.error = error));
    worker.unref();
    this.port = port1;
  }

  invite(assignment: Assignment): void {
    this.port.postMessage(assignment);
  }

  death(): SparkError {
    const message = `A worker thread ended in mid-query${this.error ? ` (${this.error.message})` : ''}.`;
    const advice = 'The SparkSession is unharmed, so the query can be run again.';
    return new SparkError('EXECUTOR_LOST', '58000', `${message} ${advice}`, { cause: this.error });
  }

  /** A worker sends this before it says that it failed. */
  failureOf(job: number): WorkerFailure {
    for (;;) {
      const { id, failure } = nodeThreads()!.receiveMessageOnPort(this.port)!.message as {
        id: number;
        failure: WorkerFailure;
      };
      if (id === job) return failure;
    }
  }
}

const poolWorkers: PoolWorker[] = [];
const MOST_REPLACEMENTS = 8;
let replacedWorkers = 0;

export function workersFor(count: number): PoolWorker[] {
  for (let index = 0; index < count; index++) {
    const replaces = poolWorkers[index]?.isDead && replacedWorkers++ < MOST_REPLACEMENTS;
    if (replaces || !poolWorkers[index]) poolWorkers[index] = new PoolWorker();
  }
  return poolWorkers.slice(0, count).filter((worker) => !worker.isDead);
}
