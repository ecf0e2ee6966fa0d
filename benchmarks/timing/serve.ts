// The other end of an EngineProcess.
import type { Answer } from '../common/answers.js';
import { messageOf } from '../common/command.js';
import type { Carbide } from '../engines/carbide.js';
import type { Engine } from '../engines/engine.js';
import { ENGINES } from '../engines/index.js';
import type { Reply, Request, Service } from './process.js';
import { peakBytes, sample } from './sample.js';

let engine: Engine | undefined;

const service: Service = {
  async open(name, setup) {
    engine = await ENGINES[name].open(setup);
  },

  async answer(job, clock) {
    let answer!: Answer;
    const { median } = await sample(async () => (answer = await engine!.answer(job.sql, job)), 1, clock);
    return { answer, milliseconds: median };
  },

  time: (job, runs, clock) => sample(() => engine!.run(job.sql, job), runs, clock),

  analyze: (job) => (engine as Carbide).explain(job.sql, 'analyze', job),

  peakBytes: async () => peakBytes(engine!.pid),
};

process.on('message', ({ method, args }: Request) => {
  const reply = (message: Reply): unknown => process.connected && process.send?.(message);
  (Reflect.apply(service[method], service, args) as Promise<unknown>).then(
    (result) => reply({ result }),
    (error) => reply({ error: messageOf(error) }),
  );
});
process.on('disconnect', () => void Promise.resolve(engine?.close()).finally(() => process.exit()));
