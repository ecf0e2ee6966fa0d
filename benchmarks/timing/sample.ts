import { existsSync, readFileSync } from 'node:fs';
import { Bench } from 'tinybench';

export type Clock = 'wall' | 'cpu';

export interface Timing {
  readonly median: number;
  readonly min: number;
  readonly max: number;
  readonly runs: number;
}

export function timingOf(times: readonly number[]): Timing {
  const sorted = times.toSorted((a, b) => a - b);
  const runs = sorted.length;
  return { median: (sorted[(runs - 1) >> 1] + sorted[runs >> 1]) / 2, min: sorted[0], max: sorted[runs - 1], runs };
}

function cpuTime(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/** Times `work` in milliseconds. The CPU clock counts every thread of this process. */
export async function sample(work: () => Promise<unknown>, runs: number, clock: Clock = 'wall'): Promise<Timing> {
  const bench = new Bench({
    iterations: runs,
    time: 0,
    warmup: false,
    throws: true,
    ...(clock === 'cpu' && { now: cpuTime }),
  });
  const [{ result }] = await bench.add('work', work, { async: true }).run();
  if (result.state !== 'completed') throw new Error(`The measurement ended as ${result.state}.`);
  return { median: result.latency.p50, min: result.latency.min, max: result.latency.max, runs };
}

/** The most memory that a process has had resident. On Linux, `maxRSS` would count the parent's too. */
export function peakBytes(pid = process.pid): number | undefined {
  const status = `/proc/${pid}/status`;
  if (existsSync(status)) return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, 'utf8'))?.[1]);
  return pid === process.pid ? 1024 * process.resourceUsage().maxRSS : undefined;
}
