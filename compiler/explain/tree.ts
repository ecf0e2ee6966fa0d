/** Draws a tree as Spark's EXPLAIN does. */
export function drawTree<T>(root: T, label: (node: T) => string, childrenOf: (node: T) => readonly T[]): string {
  const lines: string[] = [];
  const draw = (node: T, lead: string, indent: string): void => {
    lines.push(lead + label(node));
    const children = childrenOf(node);
    children.forEach((child, index) => {
      const last = index === children.length - 1;
      draw(child, `${indent}${last ? '+- ' : ':- '}`, `${indent}${last ? '   ' : ':  '}`);
    });
  };
  draw(root, '', '');
  return lines.join('\n');
}
