import { Option } from 'commander';
import { writeFileSync } from 'node:fs';
import type { Profiler } from 'node:inspector';
import { Session } from 'node:inspector/promises';
import { positive, runCommand, type Target, TARGETS } from './common/command.js';
import { nameWasmFunctions } from './common/wasm-names.js';
import { openCarbide } from './engines/carbide.js';
import { summaryOf } from './report/profile.js';
import { chosenSuite, type Options, suiteCommand } from './suites/options.js';

interface Given extends Partial<Options> {
  target: Target;
  seconds: number;
  save?: string;
}

const SAMPLING_MICROSECONDS = 250;

const command = suiteCommand('profile')
  .description('Shows where warm runs of a query spend their time, on one thread.')
  .addOption(new Option('--target <name>').choices(TARGETS).default('wasm'))
  .option('--seconds <n>', 'how long to repeat the query', positive, 2)
  .option('--save <file>', "also write the last query's .cpuprofile there, for a browser's developer tools");

async function record(work: () => Promise<unknown>, seconds: number): Promise<[Profiler.Profile, runs: number]> {
  const session = new Session();
  session.connect();
  await session.post('Profiler.enable');
  await session.post('Profiler.setSamplingInterval', { interval: SAMPLING_MICROSECONDS });
  await session.post('Profiler.start');
  let runs = 0;
  for (const end = performance.now() + 1000 * seconds; performance.now() < end; runs++) await work();
  const { profile } = await session.post('Profiler.stop');
  session.disconnect();
  return [profile, runs];
}

await runCommand<Given>(command, async (given) => {
  const { suite, options } = chosenSuite(command, given);
  const { only, target, parquet: fromParquet, memoryLimit, seconds, save } = options;
  if (!only) throw new Error('Name the query with --only.');
  const { data, cases } = await suite.prepare(options);
  nameWasmFunctions();
  const carbide = await openCarbide(target, { data, fromParquet, threads: 1, memoryLimit });
  for (const job of cases) {
    const run = (): Promise<unknown> => carbide.run(job.sql, job);
    await run();
    const [profile, runs] = await record(run, seconds);
    const code = target === 'js' ? await carbide.explain(job.sql, 'codegen', job) : '';
    console.log(`${job.name}\n\n${await carbide.explain(job.sql, 'analyze', job)}\n${summaryOf(profile, runs, code)}`);
    if (save) writeFileSync(save, JSON.stringify(profile));
  }
  await carbide.close();
  return true;
});
