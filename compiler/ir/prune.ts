import type { Block, Branch, Helper, Local, Operand, Program, Statement, Step } from './nodes.js';

export interface Usage {
  /** For a local with one use, the block that holds the use. Other locals that are used map to null. */
  readonly soleUse: ReadonlyMap<Local, Block | null>;
  readonly helpers: ReadonlySet<Helper>;
}

/** Removes, in place, what nothing uses, so that templates may compute freely. It reports what is left. */
export function prune(program: Program): Usage {
  const soleUse = new Map<Local, Block | null>();
  const helpers = new Set<Helper>();

  function use(operands: readonly Operand[], block: Block | null): void {
    for (const operand of operands) {
      if (operand.kind === 'use') soleUse.set(operand.local, soleUse.has(operand.local) ? null : block);
    }
  }

  function pruneBranch({ body, result }: Branch): void {
    use([result], body);
    pruneBlock(body);
  }

  function isNeeded(statement: Statement): boolean {
    if (statement.op === 'loop' || statement.op === 'routine') pruneBlock(statement.body);
    if (statement.op === 'if') return [statement.then, statement.otherwise].map(pruneBlock).some(Boolean);
    if (statement.op !== 'let') return true;
    const { local, value } = statement;
    const needed = soleUse.has(local) || value.op === 'group' || hasEffects(statement);
    if (needed && value.op === 'choose') [value.then, value.otherwise].forEach(pruneBranch);
    return needed;
  }

  /** Goes backwards, since every use follows its definition. It tells whether any code is left. */
  function pruneBlock(block: Block): boolean {
    const kept: Statement[] = [];
    for (const statement of block.toReversed()) {
      if (!isNeeded(statement)) continue;
      const node = statement.op === 'let' ? statement.value : statement;
      // Adding a group reads its keys more than once.
      use(node.args, node.op === 'group' ? null : block);
      if ('helper' in node) helpers.add(node.helper);
      kept.push(statement);
    }
    block.length = kept.length;
    kept.forEach((statement, index) => (block[kept.length - 1 - index] = statement));
    return kept.some(({ op }) => op !== 'comment');
  }

  function pruneStep(step: Step): void {
    if (step.kind === 'repeat') {
      pruneBranch(step.condition);
      return step.steps.forEach(pruneStep);
    }
    pruneBlock(step.body);
    if (step.kind === 'do') return;
    pruneBlock(step.prologue);
    if ('rows' in step.source) pruneBranch(step.source.rows);
  }

  program.steps.forEach(pruneStep);
  for (const { merge } of program.tables) if (merge) pruneStep(merge.pipeline);
  return { soleUse, helpers };
}

function hasEffects(statement: Statement): boolean {
  if (statement.op !== 'let') return statement.op !== 'comment';
  const { value } = statement;
  return value.op === 'choose' && (value.then.body.some(hasEffects) || value.otherwise.body.some(hasEffects));
}
