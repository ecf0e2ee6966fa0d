import type { Block, Program, Step, Table } from './nodes.js';
import { everythingIn } from './walk.js';

/** A smaller table is not worth the code that would free it. */
const FEWEST_ROWS = 50_000;

const namedIn = (nodes: readonly object[]): Table[] =>
  nodes.flatMap((node) => ('table' in node ? [node.table as Table] : []));

function tablesIn(step: Step): Table[] {
  const inBlock = (block: Block): Table[] => namedIn([...everythingIn(block)]);
  if (step.kind === 'repeat') return [...inBlock(step.condition.body), ...step.steps.flatMap(tablesIn)];
  if (step.kind === 'do') return inBlock(step.body);
  const blocks = [step.prologue, step.body, ...('rows' in step.source ? [step.source.rows.body] : [])];
  return [...namedIn(step.bounds ?? []), ...blocks.flatMap(inBlock)];
}

/** For each step, the large tables that no later one needs. */
export function lastUses({ tables, steps }: Program): Table[][] {
  const waiting = new Set(tables.filter(({ kind, expectedRows }) => kind === 'spool' || expectedRows >= FEWEST_ROWS));
  const ended = steps.map((): Table[] => []);
  for (let index = steps.length - 1; index >= 0 && waiting.size > 0; index--) {
    ended[index] = tablesIn(steps[index]).filter((table) => waiting.delete(table));
  }
  return ended;
}
