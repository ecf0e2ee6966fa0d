import type { Field } from '../runtime/types/data-type.js';
import type { Value } from '../runtime/types/value.js';
import { sharedRuntime } from '../runtime/wasm/engine.js';
import type { ExplainMode, Provenance } from './explain/explain.js';
import { type Target, encodingOf } from './inputs.js';
import { optimize } from './optimizer/optimize.js';
import type { RuleContext } from './optimizer/rule.js';
import { outputOf } from './plan/plan-tree.js';
import type { Plan } from './plan/plan.js';
import { fingerprint } from './plan/fingerprint.js';
import { type Physical, nodesIn } from './planner/physical.js';
import { type Planned, planPhysically } from './planner/planner.js';
import { tuningOf } from './planner/tuning.js';
import { MOST_RESTARTS, Restart, callsForNewPlan, isRepeatable } from './running/adaptive.js';
import type { CodeCache } from './running/code-cache.js';
import { type LoadedCode, bindTo, load } from './running/load.js';
import { type Listener, Run, type RunOptions, type Runnable } from './running/run.js';
import type { Generated, GenerationContext, Templates, Topic } from './templates.js';

/** `auto` pays for loading Binaryen only when a query reads at least this many rows. */
const FEWEST_ROWS_FOR_WASM = 1_000_000;

/** Lets EXPLAIN ANALYZE run the query with code of its own, and hear all that happens. */
export interface Instrument extends Listener {
  prepare(): Promise<Runnable>;
  onRestart(restart: Restart): void;
}

/** An analyzed query on its way to code. Each phase runs when it is first needed. */
export class PreparedQuery {
  readonly fields: Field[];
  private knownOptimized?: Plan;
  private planned?: Planned;
  private readonly observed = new Map<Plan, number>();

  constructor(
    readonly analyzed: Plan,
    readonly context: RuleContext,
    private readonly templates: Templates,
    private readonly cache: CodeCache<LoadedCode>,
  ) {
    this.fields = outputOf(analyzed).map(({ name, type, nullable }) => ({ name, type, nullable }));
  }

  get optimized(): Plan {
    return (this.knownOptimized ??= optimize(this.analyzed, this.context));
  }

  get physical(): Physical {
    return (this.planned ??= planPhysically(this.optimized, this.context.sql, this.observed)).root;
  }

  get target(): Target {
    const chosen = this.context.sql.settings.get('carbide.target')?.toLowerCase();
    if (chosen === 'js' || chosen === 'wasm') return chosen;
    const read = nodesIn(this.physical).filter(({ kind }) => kind === 'relation' || kind === 'range');
    return read.reduce((total, { rows }) => total + rows, 0) >= FEWEST_ROWS_FOR_WASM ? 'wasm' : 'js';
  }

  private get threads(): number {
    return this.target === 'wasm' && sharedRuntime()
      ? Number(this.context.sql.settings.get('carbide.threads') ?? 1)
      : 1;
  }

  /** What the code reports when it runs here. */
  get reports(): Set<Topic['kind']> {
    return new Set(tuningOf(this.context.sql.settings).adaptive ? ['partition', 'build'] : ['partition']);
  }

  generate(target: Target, options?: Pick<GenerationContext, 'reports' | 'numbersOperators' | 'shared'>): Generated {
    return this.templates.generate(this.physical, {
      ...this.context,
      ...options,
      encodingOf: (scan, index) => encodingOf(target, scan, index),
    });
  }

  private async compile(): Promise<Runnable> {
    const { target, physical } = this;
    const key = [target, this.context.sql.settings.key, fingerprint(physical, 'code')].join('\n');
    let code = this.cache.get(key);
    if (!code)
      this.cache.set(
        key,
        (code = await load(
          target,
          physical,
          this.generate(target, { reports: this.reports, shared: this.threads > 1 }),
        )),
      );
    return bindTo(target, physical, code);
  }

  /** The result, a batch of rows at a time. */
  async *run(options: RunOptions = {}, instrument?: Instrument): AsyncGenerator<Value[][]> {
    let hasOutput = false;
    const onReport: Listener['onReport'] = (topic, value, run) => {
      if (topic.kind !== 'build') return instrument?.onReport?.(topic, value, run);
      const mayRestart = !hasOutput && this.observed.size < MOST_RESTARTS;
      if (!mayRestart || !callsForNewPlan(topic.node, value, run.rowsRead, tuningOf(this.context.sql.settings))) return;
      if (!isRepeatable(this.optimized)) return;
      throw new Restart(topic.node, this.planned!.builds.get(topic.node.id)!, value);
    };
    for (;;) {
      const runnable = await (instrument?.prepare() ?? this.compile());
      try {
        for await (const batch of new Run(runnable, instrument ? 1 : this.threads, options, {
          ...instrument,
          onReport,
        }).batches()) {
          hasOutput = true;
          yield batch;
        }
        return;
      } catch (thrown) {
        if (!(thrown instanceof Restart)) throw thrown;
        instrument?.onRestart(thrown);
        this.observed.set(thrown.build, thrown.rows);
        this.planned = undefined;
      }
    }
  }

  async explainAsPage(analyzed: boolean): Promise<string> {
    return (await import('./explain/html/page.js')).planPage(this, analyzed);
  }

  async explain(mode: ExplainMode, provenance: Provenance = {}): Promise<string> {
    return (await import('./explain/explain.js')).explain(this, mode, provenance);
  }
}
