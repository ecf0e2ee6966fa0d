/** Ends the process if one case takes too much CPU time. It watches from a thread, since a hang may never yield. */
import { writeSync } from 'node:fs';
import { Worker, isMainThread, workerData } from 'node:worker_threads';

const MOST_SECONDS = 60;

/** Gives the function to call with the number of each case as it begins. */
export function startWatchdog() {
  const current = new Int32Array(new SharedArrayBuffer(4));
  new Worker(new URL(import.meta.url), { workerData: current }).unref();
  return (number) => Atomics.store(current, 0, number);
}

if (!isMainThread) {
  let last = {};
  setInterval(() => {
    const now = { number: Atomics.load(workerData, 0), seconds: process.cpuUsage().user / 1e6 };
    if (now.number !== last.number) last = now;
    if (now.seconds - last.seconds < MOST_SECONDS) return;
    writeSync(1, `-- A hang: --first ${now.number} --count 1\n`);
    process.kill(process.pid, 'SIGKILL');
  }, 1000);
}
