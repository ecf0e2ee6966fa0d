/** Resolves a DataFrame's step, at its place in the session's order. */
import { remember } from '../../compiler/analyzer/frames/lineage.js';
import type { FramePlan, Transformation } from '../../compiler/analyzer/frames/plan.js';
import { resolveFrame } from '../../compiler/analyzer/frames/resolve.js';
import type { FrameHost } from '../../compiler/analyzer/frames/site.js';
import { planOf, tableOf } from '../../compiler/analyzer/scope.js';
import type { Plan } from '../../compiler/plan/plan.js';
import type { Entry } from '../catalog/entries.js';
import { type Context, analysisIn, scopeOf } from '../catalog/resolve.js';
import { functionsIn, withFunctions } from '../user-code/functions.js';
import { probeFor } from '../user-code/observation.js';
import type { Resolved } from './execution.js';
import type { PlannedFrame } from './session.js';

/** What the cache knows a DataFrame by. It is in no catalog, and has its plan once that is resolved. */
export type CacheKey = { entry?: Entry };

export async function resolveStep(
  plan: FramePlan & { readonly step: Transformation },
  inputs: readonly PlannedFrame[],
  context: Context,
  key: CacheKey = {},
): Promise<Resolved> {
  for (const input of inputs) {
    const resolved = await input.resolved;
    remember(input.plan, resolved.table ?? tableOf(resolved.plan));
  }
  const { catalog, settings } = context;
  const { cache } = catalog.shared;
  const host: FrameHost = {
    run: async (plan) => (await cache.start({ plan, settings })).use((execution) => execution.rows()),
    observe: probeFor,
    cache(plan) {
      const entry = (key.entry = { kind: 'plan', name: ['DataFrame'], plan });
      cache.add(entry, { plan, settings }, new Set([entry]));
      return cache.viewSource(entry)!;
    },
  };
  const analysis = analysisIn(scopeOf(context), catalog, { within: [], used: new Set() });
  const binder = withFunctions(analysis.binder, new Map(functionsIn(plan.step)));
  const table = await resolveFrame(plan, { ...analysis, binder }, host);
  // Most DataFrames are only steps to another, and never need a plan of exactly their columns.
  let exact: Plan | undefined;
  return {
    table,
    settings,
    get plan(): Plan {
      return (exact ??= planOf(table));
    },
  };
}
