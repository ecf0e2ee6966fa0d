/**
 * Moves parts of a very long function into routines. V8 never optimizes JavaScript past 60 kB of bytecode, and needs
 * memory in proportion to a WASM function's locals times its branches.
 */
import type { Block, Local, Loop, Operand, Program, Statement, Step } from './nodes.js';
import { prune } from './prune.js';
import { blocksOf, everythingIn, nodeOf } from './walk.js';

/** In operations and operands. A function may reach twice this, by way of an `if` with two long arms. */
export const LONGEST_FUNCTION = 2500;

/** A `stop`, or a jump to a loop outside it, keeps a statement in its function. */
function canMove(statement: Statement): boolean {
  const loops = new Set<Loop>();
  for (const node of everythingIn([statement])) {
    if (node.op === 'loop') loops.add(node);
    else if (node.op === 'stop' || ('loop' in node && !loops.has(node.loop))) return false;
  }
  return true;
}

function replace(block: Block, statements: readonly Statement[]): void {
  block.length = 0;
  for (const statement of statements) block.push(statement);
}

/** Packs the statements of long blocks into routines, from the inside out. It gives the length that is left. */
function pack(block: Block, longest: number): number {
  const lengths = block.map((statement) => {
    const node = nodeOf(statement);
    return blocksOf(node).reduce((sum, inner) => sum + pack(inner, longest), 1 + node.args.length);
  });
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (total <= longest) return total;

  const packed: Block = [];
  let [routine, room, left]: [Block, number, number] = [[], 0, 0];
  block.forEach((statement, index) => {
    if (!canMove(statement)) {
      packed.push(statement);
      [room, left] = [0, left + lengths[index]];
      return;
    }
    if (lengths[index] > room) {
      packed.push({ op: 'routine', body: (routine = []), args: [] });
      [room, left] = [longest, left + 1];
    }
    routine.push(statement);
    room -= lengths[index];
  });
  replace(block, packed);
  return left;
}

const definedBy = (statement: Statement): Local | undefined =>
  statement.op === 'let' ? statement.local : statement.op === 'declare' ? statement.variable : undefined;

/** Follows the definition of each local that another function uses with a `share`. */
function shareLocals(body: Block, prologue: Block = [], row?: Local): void {
  const owners = new Map<Local | undefined, Block>([[row, body]]);
  const shared = new Set<Local | undefined>();

  function findShared(block: Block, owner: Block): void {
    const use = (local: Local): unknown => owners.get(local) !== owner && shared.add(local);
    const read = (operand: Operand): unknown => operand.kind === 'use' && use(operand.local);
    for (const statement of block) {
      const node = nodeOf(statement);
      owners.set(node.op === 'loop' ? node.counter : definedBy(statement), owner);
      node.args.forEach(read);
      if ('variable' in node) use(node.variable);
      for (const inner of blocksOf(node)) findShared(inner, node.op === 'routine' ? inner : owner);
      if (node.op === 'choose') [node.then.result, node.otherwise.result].forEach(read);
    }
  }

  const share = (local: Local | undefined): Block =>
    shared.has(local) ? [{ op: 'share', args: [{ kind: 'use', type: local!.type, local: local! }] }] : [];

  function addShares(block: Block, counter?: Local): void {
    for (const node of block.map(nodeOf))
      for (const inner of blocksOf(node)) addShares(inner, node.op === 'loop' ? node.counter : undefined);
    replace(block, [...share(counter), ...block.flatMap((statement) => [statement, ...share(definedBy(statement))])]);
  }

  findShared([...prologue, ...body], body);
  addShares(prologue);
  addShares(body, row);
}

export function splitLongFunctions(program: Program, longest: number): void {
  function split(step: Step): void {
    if (step.kind === 'repeat') return step.steps.forEach(split);
    pack(step.body, longest);
    if (step.kind === 'do') shareLocals(step.body);
    else shareLocals(step.body, step.prologue, step.row);
  }
  prune(program);
  program.steps.forEach(split);
  for (const { merge } of program.tables) if (merge) split(merge.pipeline);
}
