/** Finds out whether several threads can run a pipeline at once, each writing to tables of its own. */
import { report } from '../../runtime/execution/reports.js';
import type { Block, Field, Operand, Operation, Pipeline, Statement, Table } from './nodes.js';

export interface Writes {
  /** Its copies are joined end to end. */
  readonly appended?: Table;
  readonly sortsAppended: boolean;
  /** Each has a `merge`. */
  readonly merged: readonly Table[];
}

export function* everythingIn(block: Block): Generator<Statement | Operation> {
  for (const statement of block) {
    const node = statement.op === 'let' ? statement.value : statement;
    yield node;
    if (node.op === 'loop') yield* everythingIn(node.body);
    else if (node.op === 'if') yield* everythingIn([...node.then, ...node.otherwise]);
    else if (node.op === 'choose') yield* everythingIn([...node.then.body, ...node.otherwise.body]);
  }
}

const ownerOf = ({ type }: Operand): Table => (type as { table: Table }).table;

/** What the pipeline writes, or nothing if it must run on one thread: it outputs, calls the host, or depends on row order. */
export function writesOf({ prologue, body }: Pipeline): Writes | undefined {
  const appended = new Set<Table>();
  const merged = new Set<Table>();
  const [flags, loaded] = [new Set<Field>(), new Set<Field>()];
  let sortsAppended = false;
  for (const node of everythingIn([...prologue, ...body])) {
    switch (node.op) {
      case 'append':
      case 'sort':
        appended.add(node.table);
        sortsAppended ||= node.op === 'sort';
        break;
      case 'group':
        merged.add(node.table);
        break;
      case 'load':
        loaded.add(node.field);
        break;
      case 'store':
      case 'accumulate': {
        // Threads may race to set a flag that none of them reads.
        const table = ownerOf(node.args[0]);
        if (table.kind === 'cell' || table.kind === 'groups') merged.add(table);
        else if (node.op === 'store' && node.args[1].kind === 'constant') flags.add(node.field);
        else return undefined;
        break;
      }
      case 'call':
      case 'perform':
        if (node.op === 'call' ? !node.kernel : node.helper !== report) return undefined;
        break;
      case 'output':
      case 'stop':
      case 'clear':
      case 'seal':
        return undefined;
    }
  }
  const isSafe =
    appended.size <= 1 && [...merged].every((table) => table.merge) && ![...flags].some((flag) => loaded.has(flag));
  const writes = appended.size + merged.size + flags.size > 0;
  return isSafe && writes ? { appended: [...appended][0], sortsAppended, merged: [...merged] } : undefined;
}
