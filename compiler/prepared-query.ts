import { schedule } from '../runtime/execution/scheduler.js';
import type { Compiled } from '../runtime/execution/task.js';
import type { Field } from '../runtime/types/data-type.js';
import type { Value } from '../runtime/types/value.js';
import type { CodeCache } from './code-cache.js';
import { emitJs, loadJs } from './emit/js/emit.js';
import type { ExplainMode } from './explain/explain.js';
import { type Target, encodingOf, inputFor } from './inputs.js';
import { optimize } from './optimizer/optimize.js';
import type { RuleContext } from './optimizer/rule.js';
import type { Query } from './parser/syntax.js';
import { outputOf } from './plan/plan-tree.js';
import type { Plan } from './plan/plan.js';
import { fingerprint } from './planner/fingerprint.js';
import { type Physical, type Scan, nodesIn } from './planner/physical.js';
import { planPhysically } from './planner/planner.js';
import type { Generated, Templates } from './templates.js';

export interface CachedCode {
  readonly query: Compiled;
  /** For each input, the place of its scan among the plan's nodes. The code holds on to no source. */
  readonly scans: readonly number[];
}

/** `auto` pays for loading Binaryen only when a query reads at least this many rows. */
const FEWEST_ROWS_FOR_WASM = 1_000_000;

/** An analyzed query on its way to code. Each phase runs when it is first needed. */
export class PreparedQuery {
  readonly fields: Field[];
  private knownOptimized?: Plan;
  private knownPhysical?: Physical;

  constructor(
    readonly analyzed: Plan,
    readonly context: RuleContext,
    private readonly templates: Templates,
    private readonly cache: CodeCache<CachedCode>,
  ) {
    this.fields = outputOf(analyzed).map(({ name, type, nullable }) => ({ name, type, nullable }));
  }

  get optimized(): Plan {
    return (this.knownOptimized ??= optimize(this.analyzed, this.context));
  }

  get physical(): Physical {
    return (this.knownPhysical ??= planPhysically(this.optimized));
  }

  get target(): Target {
    const chosen = this.context.sql.settings.get('carbide.target')?.toLowerCase();
    if (chosen === 'js' || chosen === 'wasm') return chosen;
    const read = nodesIn(this.physical).filter(({ kind }) => kind === 'relation' || kind === 'range');
    return read.reduce((total, { rows }) => total + rows, 0) >= FEWEST_ROWS_FOR_WASM ? 'wasm' : 'js';
  }

  generate(target: Target): Generated {
    return this.templates.generate(this.physical, {
      ...this.context,
      encodingOf: (scan, index) => encodingOf(target, scan, index),
    });
  }

  /** The result, a batch of rows at a time. */
  async *run(): AsyncGenerator<Value[][]> {
    const { target, physical } = this;
    const nodes = nodesIn(physical);
    const key = [target, this.context.sql.settings.key, fingerprint(physical)].join('\n');
    let code = this.cache.get(key);
    if (!code) {
      const { program, scans } = this.generate(target);
      const query =
        target === 'js' ? loadJs(emitJs(program)) : await (await import('./emit/wasm/emit.js')).loadWasm(program);
      this.cache.set(key, (code = { query, scans: scans.map((scan) => nodes.indexOf(scan)) }));
    }
    yield* schedule(
      code.query,
      code.scans.map((place) => inputFor(target, nodes[place] as Scan)),
    );
  }

  async explain(mode: ExplainMode, parsed?: Query): Promise<string> {
    return (await import('./explain/explain.js')).explain(this, mode, parsed);
  }
}
