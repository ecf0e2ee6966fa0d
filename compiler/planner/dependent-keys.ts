/** Grouping by a table's unique column and by others of the same row, as in `GROUP BY id, name`, needs only the first. */
import type { Named } from '../plan/expression.js';
import { type Physical, nodesIn } from './physical.js';

/** The places of the groups that others decide. An outer join pads all of a row's columns at once, so it changes nothing. */
export function dependentGroups(groups: readonly Named[], child: Physical): number[] {
  if (groups.length < 2 || child.kind === 'expand') return [];
  const ids = groups.map(({ expression }) => (expression.kind === 'attribute' ? expression.id : undefined));
  return nodesIn(child).flatMap((node) => {
    if (node.kind !== 'relation') return [];
    const { output, columns, source } = node;
    const key = output.find(({ id }, index) => source.encodings?.[columns[index]].isUnique && ids.includes(id));
    const decided = new Set(key ? output.filter(({ id }) => id !== key.id).map(({ id }) => id) : []);
    return ids.flatMap((id, place) => (decided.has(id!) ? [place] : []));
  });
}
