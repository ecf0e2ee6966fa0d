import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import type { Answer, Reference } from '../common/answers.js';
import { PROJECT, cachedFolder } from '../common/paths.js';
import { VERSIONS, pythonTool, run } from './python.js';

export interface Refusal {
  readonly condition: string | null;
  readonly message: string;
}

export interface RowOutcomes extends Pick<Answer, 'fields'> {
  readonly outcomes: readonly (Pick<Answer, 'rows'> | Refusal)[];
}

export interface RealSpark {
  /** Moves to a new SparkSession, which has no temp views. */
  reset(settings: Readonly<Record<string, string>>): Promise<void>;
  attempt(sql: string): Promise<Answer | Refusal>;
  /** For a projection over VALUES that starts with a STRING. The rule ConvertToLocalRelation must be off. */
  eachRow(sql: string): Promise<RowOutcomes | Refusal>;
  /** Also finds the rows that tie under the query's ORDER BY. Throws if Spark refuses. */
  reference(sql: string): Promise<Reference>;
  /** The JVM's process id. */
  pid(): Promise<number>;
  stop(): Promise<void>;
}

/** Avro and Protobuf are modules that PySpark does not ship. Fetching them needs Maven. */
async function messageModules(): Promise<Record<string, string>> {
  const jars = await cachedFolder(`spark-modules-${VERSIONS.pyspark}`, (folder) => {
    for (const name of ['avro', 'protobuf']) {
      const artifact = `org.apache.spark:spark-${name}_2.13:${VERSIONS.pyspark}`;
      run('mvn', [
        '--quiet',
        '--batch-mode',
        'dependency:copy',
        `-Dartifact=${artifact}`,
        `-DoutputDirectory=${folder}`,
      ]);
    }
  });
  return { PYSPARK_SUBMIT_ARGS: `--driver-class-path ${JSON.stringify(join(jars, '*'))} pyspark-shell` };
}

/** Starts a local Spark 4.1, bound to loopback. Needs Python 3 and Java 17. */
export function startRealSpark(threads: number, environment: Readonly<Record<string, string>> = {}): RealSpark {
  const python = pythonTool('python', 'pyspark');
  const scratch = mkdtempSync(join(tmpdir(), 'carbide-spark-'));
  const child = spawn(python, [join(PROJECT, 'benchmarks/oracles/spark.py'), `${threads}`], {
    cwd: scratch,
    env: { ...process.env, SPARK_LOCAL_IP: '127.0.0.1', ...environment },
    stdio: ['pipe', 2, 2, 'pipe'],
  });
  const exited = once(child, 'exit');
  const replies = createInterface(child.stdio[3] as Readable)[Symbol.asyncIterator]();

  async function ask<Reply>(request: object): Promise<Reply> {
    child.stdin?.write(`${JSON.stringify(request)}\n`);
    const line = await replies.next();
    if (line.done) throw new Error('Spark stopped without answering. It needs Java 17 or later.');
    return JSON.parse(line.value) as Reply;
  }

  return {
    reset: (settings) => ask({ settings }),
    attempt: (sql) => ask({ sql, ranked: false }),
    eachRow: (sql) => ask({ sql, each: true }),
    async reference(sql) {
      const reply = await ask<Reference | Refusal>({ sql, ranked: true });
      if ('message' in reply) throw new Error(`Spark refused the statement: ${reply.message}`);
      return reply;
    },
    pid: () => ask({ pid: true }),
    async stop() {
      child.stdin?.end();
      await exited;
      rmSync(scratch, { recursive: true, force: true });
    },
  };
}

export async function withRealSpark<T>(
  work: (spark: RealSpark) => Promise<T>,
  { withMessages = false } = {},
): Promise<T> {
  const spark = startRealSpark(1, withMessages ? await messageModules() : {});
  try {
    return await work(spark);
  } finally {
    await spark.stop();
  }
}
