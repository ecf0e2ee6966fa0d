// A process that writes to a warehouse: node writer.js JOB WAREHOUSE NUMBER…
import { writeSync } from 'node:fs';
import { runStep } from './steps.js';
import { REMOVALS, WRITES, intercept, run, sessionOn } from './support.js';

const [job, warehouse, ...numbers] = process.argv.slice(2);
const spark = sessionOn(warehouse);

/** Waits until the test has all its writers. */
function go() {
  process.send('ready');
  return new Promise((resolve) => process.once('message', resolve));
}

const JOBS = {
  /** Prints a dot for each step that it completes, until it is killed at a call to the file system. */
  async killed(first, calls) {
    intercept([...WRITES, ...REMOVALS], (half) => {
      if (calls-- !== 0) return;
      half();
      process.kill(process.pid, 'SIGKILL');
    });
    for (let step = first; ; step++) {
      await runStep(spark, step);
      writeSync(1, '.');
    }
  },
  async inserts(writer, count) {
    await go();
    await run(spark, 'CREATE TABLE IF NOT EXISTS log (writer INT, n INT, part INT) PARTITIONED BY (part)');
    for (let n = 0; n < count; n++) await run(spark, `INSERT INTO log VALUES (${writer}, ${n}, ${n % 4})`);
  },
  async overwrites(count) {
    await go();
    for (let n = 1; n <= count; n++) await run(spark, `INSERT OVERWRITE t SELECT ${n}, id % 4 FROM range(40)`);
  },
};

await JOBS[job](...numbers.map(Number));
process.disconnect();
