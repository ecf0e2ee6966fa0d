/**
 * Resolves a DataFrame one step at a time, each over the tables of its inputs. So a long chain costs no depth of
 * recursion, and each name means what it did when its step was made.
 */
import { rename } from '../aliases.js';
import { type AnalysisContext, contextFor } from '../analyze.js';
import { relationOf } from '../relations.js';
import { type Table, planOf, tableOf } from '../scope.js';
import { arrange } from '../select/late-clauses.js';
import { STAR, selectFrom } from './build.js';
import { drop, renameColumns, select, withColumns } from './columns.js';
import { join, setOperation, unionByName } from './combine.js';
import { aggregate, aggregateNumbers, unpivot } from './grouping.js';
import { inputsOf, matchOwned, remember, standingFor } from './lineage.js';
import { dropNulls, fill, fillEach, replace } from './missing-values.js';
import type { FramePlan, Transformation } from './plan.js';
import { dropDuplicates, limit, sort, where } from './rows.js';
import { type FrameHost, type Site, given, resolveGiven } from './site.js';
import { crosstab, observe, summary } from './summaries.js';

function resolveStep(step: Transformation, site: Site): Table | Promise<Table> {
  const { context, input } = site;
  switch (step.kind) {
    case 'select':
      return select(step.items, site);
    case 'withColumns':
      return withColumns(step, site);
    case 'rename':
      return renameColumns(step, site);
    case 'toDF':
      return rename(input, [], step.names, {});
    case 'drop':
      return drop(step, site);
    case 'alias':
      return rename(input, [step.name], undefined, {});
    case 'hint':
      return context.resolve(selectFrom(given(input), [STAR], { hints: [step] }), context);
    case 'filter':
      return where(step.condition, site);
    case 'sort':
      return sort(step, site);
    case 'repartition':
      return arrange(input, { order: [], distribution: step.keys }, context);
    case 'limit':
      return limit(step, site);
    case 'sample':
      return context.resolve({ ...step, child: given(input) }, context);
    case 'deduplicate':
      return dropDuplicates(step, site);
    case 'join':
      return join(step, site);
    case 'setOperation':
      return setOperation(step, site, [input, site.inputs[1].table]);
    case 'unionByName':
      return unionByName(step, site);
    case 'aggregate':
      return aggregate(step.groups, step.aggregates, site);
    case 'aggregateNumbers':
      return aggregateNumbers(step, site);
    case 'unpivot':
      return unpivot(step, site);
    case 'fill':
      return fill(step, site);
    case 'fillEach':
      return fillEach(step, site);
    case 'dropNulls':
      return dropNulls(step, site);
    case 'replace':
      return replace(step, site);
    case 'summary':
      return summary(step, site);
    case 'crosstab':
      return crosstab(step, site);
    case 'observe':
      return observe(step, site);
    case 'cache':
      return standingFor(tableOf(relationOf('cached', site.host.cache(planOf(input)))), input.columns);
  }
}

/** The plan's inputs must have been resolved, here or by the session, and remembered. */
export async function resolveFrame(
  plan: FramePlan & { readonly step: Transformation },
  analysis: AnalysisContext,
  host: FrameHost,
): Promise<Table> {
  const inputs = inputsOf(plan);
  const context: Site['context'] = {
    ...(await contextFor(plan.step, analysis)),
    resolve: resolveGiven,
    matchOwned: (node, columns) => matchOwned(node, columns, inputs, analysis.binder.settings),
  };
  const table = await resolveStep(plan.step, { context, host, inputs, input: inputs[0].table });
  remember(plan, table, inputs);
  return table;
}
