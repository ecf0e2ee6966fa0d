// Faults that whole queries reach only with gigabytes of data, or by luck.
import test from 'ava';
import { setTimeout } from 'node:timers/promises';
import { JobControl, newJobId } from '../../dist/runtime/threads/job.js';
import { workersFor } from '../../dist/runtime/threads/pool.js';
import { sharedEngine } from '../../dist/runtime/wasm/engine.js';
import { Arena } from '../../dist/runtime/wasm/memory.js';

test('a list whose doubled room would pass 4 GiB is refused', (t) => {
  const engine = sharedEngine();
  const list = engine.kernels.newList(new Arena(engine).address);
  t.throws(() => engine.kernels.pushPart(list, 2 ** 31, 0), { message: /UNABLE_TO_ACQUIRE_MEMORY/ });
});

test('two jobs that fail on one worker each get their own failure, whichever asks first', async (t) => {
  const [worker] = workersFor(1);
  const module = 'data:text/javascript,export const doChore = (unit) => { throw Error(unit); }';
  const jobs = ['first', 'second'].map((unit) => ({ id: newJobId(), control: JobControl.create(1, 2), unit }));
  for (const { id, control, unit } of jobs)
    worker.invite({ id, module, units: [unit], control: control.words, thread: 1, lingers: false });
  for (const { control } of jobs) {
    while (!control.isCancelled) await setTimeout(5);
    await worker.leave(control, 1);
  }
  for (const { id, unit } of jobs.toReversed()) t.is(worker.replyTo(id).failure.message, unit);
});
