/** Compile time by phase, as EXPLAIN ANALYZE reports it. That compiles anew each time. */
import { type Contestant, withContestants } from '../timing/queries.js';
import { timingOf } from '../timing/sample.js';
import type { Case, Suite } from './suite.js';

const PHASES = ['parse', 'analyze', 'optimize', 'plan', 'generate', 'emit and compile'];

/** The mean milliseconds that a query spends in each phase. */
async function round({ process }: Contestant, cases: readonly Case[], turn: number): Promise<number[]> {
  const means = PHASES.map(() => 0);
  for (const { name, sql } of cases) {
    // A text that has come before is neither parsed nor analyzed again.
    const text = await process.call('analyze', { name, sql: `/* ${turn} */ ${sql}` });
    PHASES.forEach((phase, index) => {
      const found = new RegExp(`^${phase}: ([\\d.]+) ms$`, 'm').exec(text);
      if (!found) throw new Error(`EXPLAIN ANALYZE of ${name} gives no time for the phase "${phase}".`);
      means[index] += Number(found[1]) / cases.length;
    });
  }
  return means;
}

export const measurePhases: Suite['measure'] = async (all, work, terms) => {
  await withContestants(all, work, terms, async (contestants) => {
    for (const contestant of contestants) {
      const rounds: number[][] = [];
      while (rounds.length <= terms.warmups + terms.iterations)
        rounds.push(await round(contestant, work.cases, rounds.length));
      PHASES.forEach((phase, index) => {
        const times = rounds.map((means) => means[index]);
        contestant.series.times[phase] = { first: times[0], ...timingOf(times.slice(-terms.iterations || -1)) };
      });
    }
  });
  return PHASES;
};
