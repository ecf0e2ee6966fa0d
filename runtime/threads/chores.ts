/** Work other than a pipeline, in units that any thread can do, and whose results are plain data. */
import { type Chore, type ChoreDoer, JobControl, newJobId } from './job.js';
import { workersFor } from './pool.js';

/** Gives the result of `doChore` for each unit. `module` is the URL from which workers import that function. */
export async function shareOut<Unit, Result>(
  module: string,
  doChore: ChoreDoer<Unit, Result>,
  units: readonly Unit[],
  threads: number,
): Promise<Result[]> {
  const workers = workersFor(Math.min(threads, units.length) - 1);
  const control = JobControl.create(units.length, workers.length + 1);
  const chore: Omit<Chore, 'thread'> = { id: newJobId(), module, units, control: control.words, lingers: false };
  workers.forEach((worker, index) => worker.invite({ ...chore, thread: index + 1 }));
  const done = new Map<number, Result>();
  try {
    for (const unit of control.claims()) done.set(unit, await doChore(units[unit]));
  } finally {
    control.cancel();
    for (const [index, worker] of workers.entries()) {
      await worker.leave(control, index + 1);
      for (const [unit, result] of worker.replyTo(chore.id)?.results ?? []) done.set(unit, result as Result);
    }
  }
  // What a worker failed at is done again here, where an error keeps its class.
  const results: Result[] = [];
  for (const [at, unit] of units.entries()) results.push(done.get(at) ?? (await doChore(unit)));
  return results;
}
