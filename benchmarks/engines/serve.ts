// The other end of an EngineProcess.
import { Bench } from 'tinybench';
import { messageOf } from '../common/command.js';
import { type Engine, ENGINES } from './engine.js';
import type { Reply, Request, Service } from './process.js';

let engine: Engine;

const service: Service = {
  async open(name, setup) {
    engine = await ENGINES[name].open(setup);
  },

  answer: (sql) => engine.answer(sql),

  async time(sql, warmupIterations, iterations) {
    const warmup = warmupIterations > 0;
    const bench = new Bench({ iterations, time: 0, warmup, warmupIterations, warmupTime: 0, throws: true });
    const [{ result }] = await bench.add('query', () => engine.run(sql), { async: true }).run();
    if (result.state !== 'completed') throw new Error(`The measurement ended as ${result.state}.`);
    return { median: result.latency.p50, min: result.latency.min, max: result.latency.max };
  },
};

process.on('message', ({ method, args }: Request) => {
  const reply = (message: Reply): unknown => process.send?.(message);
  (Reflect.apply(service[method], service, args) as Promise<unknown>).then(
    (result) => reply({ result }),
    (error) => reply({ error: messageOf(error) }),
  );
});
process.on('disconnect', () => process.exit());
