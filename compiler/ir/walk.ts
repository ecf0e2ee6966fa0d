import type { Block, Let, Operation, Statement } from './nodes.js';

export type Node = Exclude<Statement, Let> | Operation;

export function nodeOf(statement: Statement): Node {
  return statement.op === 'let' ? statement.value : statement;
}

export function blocksOf(node: Node): Block[] {
  if (node.op === 'loop' || node.op === 'routine') return [node.body];
  if (node.op === 'if') return [node.then, node.otherwise];
  return node.op === 'choose' ? [node.then.body, node.otherwise.body] : [];
}

/** In the order of the code. */
export function* everythingIn(block: Block): Generator<Node> {
  const waiting = block.toReversed();
  while (waiting.length > 0) {
    const node = nodeOf(waiting.pop()!);
    yield node;
    for (const statement of blocksOf(node).flat().reverse()) waiting.push(statement);
  }
}
