// Starts real Spark processes on 127.0.0.1, and sees that none outlives this one.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, openSync, readFileSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pythonTool } from '../../dist/benchmarks/oracles/python.js';

const HOST = '127.0.0.1';
const START_SECONDS = 240;

/** Small queries spend their time in planning, so the JIT compiler's last tier and generated code only cost. */
const JVM = '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=256m -XX:+UseSerialGC -Djava.net.preferIPv4Stack=true';
const SETTINGS = {
  'spark.connect.grpc.binding.address': HOST,
  'spark.driver.bindAddress': HOST,
  'spark.driver.host': HOST,
  'spark.ui.enabled': false,
  'spark.log.level': 'ERROR',
  'spark.sql.adaptive.enabled': false,
  'spark.sql.shuffle.partitions': 1,
  'spark.sql.codegen.wholeStage': false,
  'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
};

const folder = mkdtempSync(join(tmpdir(), 'carbide-spark-'));
const groups = [];

/** Each process leads a group, which holds a worker's executors too. */
export function startProcess(program, args, options) {
  const child = spawn(program, args, { ...options, detached: true });
  groups.push(child.pid);
  return child;
}

process.on('exit', () => {
  for (const id of groups) {
    try {
      process.kill(-id, 'SIGKILL');
    } catch {
      // It has ended by itself.
    }
  }
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(1));

let home;
function sparkHome() {
  const script = 'import importlib.util as u; print(u.find_spec("pyspark").submodule_search_locations[0])';
  return (home ??= execFileSync(pythonTool('python', 'pyspark'), ['-c', script], { encoding: 'utf8' }).trim());
}

async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

function isListening(port) {
  const socket = connect(port, HOST);
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Runs one of Spark's scripts until it listens on the port. Gives a function that reads its log. */
async function serve(name, port, script, args, variables) {
  const path = join(folder, `${name}.log`);
  const output = openSync(path, 'w');
  const env = {
    ...process.env,
    SPARK_HOME: sparkHome(),
    SPARK_SCALA_VERSION: '2.13',
    SPARK_LOCAL_IP: HOST,
    SPARK_LOCAL_DIRS: folder,
    SPARK_DAEMON_JAVA_OPTS: `${JVM} -Dspark.master.rest.enabled=false -Dspark.ui.enabled=false`,
    ...variables,
  };
  const child = startProcess(join(sparkHome(), 'bin', script), args, {
    cwd: folder,
    env,
    stdio: ['ignore', output, output],
  });
  const log = () => readFileSync(path, 'utf8');
  for (const start = Date.now(); !(await isListening(port)); await sleep(200)) {
    if (child.exitCode !== null || Date.now() - start > START_SECONDS * 1000)
      throw new Error(`Spark's ${name} did not start. It needs Java 17 or later.\n${log().slice(-4000)}`);
  }
  return log;
}

/** Gives the port of a Spark Connect server. */
export async function startConnect({ master = 'local[2]', token, settings } = {}) {
  const port = await freePort();
  const all = { ...SETTINGS, 'spark.connect.grpc.binding.port': port, ...settings };
  const args = [
    ...['--master', master, '--driver-memory', '3g'],
    ...['--driver-java-options', `${JVM} -Djava.io.tmpdir=${folder}`],
    ...Object.entries(all).flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
    ...['--class', 'org.apache.spark.sql.connect.service.SparkConnectServer', 'spark-internal'],
  ];
  await serve('connect', port, 'spark-submit', args, { SPARK_CONNECT_AUTHENTICATE_TOKEN: token });
  return port;
}

/** A standalone master, its workers of one core each, and a Connect server that waits for them all. */
export async function startCluster(workerCount) {
  const daemon = async (name, type, ...args) => {
    const port = await freePort();
    const place = ['--host', HOST, '--port', String(port), '--webui-port', '0'];
    return {
      port,
      log: await serve(name, port, 'spark-class', [`org.apache.spark.deploy.${type}`, ...place, ...args]),
    };
  };
  const master = `spark://${HOST}:${(await daemon('master', 'master.Master')).port}`;
  const workers = Array.from({ length: workerCount }, (_, at) => join(folder, `worker-${at + 1}`));
  for (const [at, work] of workers.entries())
    await daemon(`worker-${at + 1}`, 'worker.Worker', '--cores', '1', '--memory', '1g', '--work-dir', work, master);
  const settings = {
    'spark.cores.max': workerCount,
    'spark.scheduler.minRegisteredResourcesRatio': 1,
    'spark.scheduler.maxRegisteredResourcesWaitingTime': `${START_SECONDS}s`,
    'spark.executor.extraJavaOptions': JVM,
    'spark.executorEnv.SPARK_LOCAL_IP': HOST,
    'spark.locality.wait': 0,
    'spark.sql.shuffle.partitions': 2 * workerCount,
  };
  return { port: await startConnect({ master, settings }), workers };
}
