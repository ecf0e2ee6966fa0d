/** The end of a query. A pipeline that outputs has one thread, so a large one with a small result fills a buffer instead. */
import { otherSide } from '../../compiler/plan/plan.js';
import type { Physical } from '../../compiler/planner/physical.js';
import { type Generation, fieldsFor, valuesOf } from './template.js';

const FEWEST_ROWS_READ = 100_000;
const MOST_ROWS_GATHERED = 1_000_000;

/** The rows that the last pipeline starts from, or 0 if threads would gain nothing or could not share it. */
function rowsIntoLastPipeline(node: Physical): number {
  switch (node.kind) {
    case 'relation':
    case 'range':
      return node.rows;
    case 'join':
      return rowsIntoLastPipeline(node[otherSide(node.build)]);
    case 'union':
      return node.children.reduce((most, child) => Math.max(most, rowsIntoLastPipeline(child)), 0);
    case 'aggregate':
    case 'window':
      return node.exchange ? node.child.rows : 0;
    case 'sort':
    case 'limit':
      return 0;
    default:
      return 'child' in node ? rowsIntoLastPipeline(node.child) : 0;
  }
}

export function outputRows(gen: Generation, root: Physical): void {
  const { code, context } = gen;
  const gathers = context.gathers && root.rows <= MOST_ROWS_GATHERED && rowsIntoLastPipeline(root) >= FEWEST_ROWS_READ;
  if (!gathers) return gen.rowsOf(root, (row) => code.output(valuesOf(root.output, row)));
  const table = code.table('buffer', 'result', [], fieldsFor(root.output), root.rows);
  gen.rowsOf(root, (row) => code.append(table, valuesOf(root.output, row)));
  code.each(table, (record) => code.output(table.fields.map((field) => code.load(record, field))));
}
