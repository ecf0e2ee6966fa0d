import type { Origin } from '../../runtime/errors.js';
import { type DataType, catalogString } from '../../runtime/types/data-type.js';
import { describePlace } from '../ir/place.js';
import { identityOf } from '../plan/expression-tree.js';
import type { Physical } from './physical.js';

/** Objects that are compared by identity, under the keys that hold them. */
const OPAQUE = new Set(['source', 'overload']);

/** Keys that say nothing about the code, or nothing that another key does not. */
const IGNORED = new Set(['entry', 'explicit']);

/** Text that is equal for two plans only if they generate the same code. Ids are renumbered, since each analysis makes new ones. */
export function fingerprint(root: Physical): string {
  const ids = new Map<unknown, number>();
  const seen = new Map<object, number>();
  const parts: (string | number)[] = [];

  function visit(key: string, value: unknown): void {
    if (key === 'id' || key === 'join') parts.push(ids.get(value) ?? ids.set(value, ids.size).size - 1);
    else if (typeof value !== 'object' || value === null)
      parts.push(typeof value === 'string' ? JSON.stringify(value) : Object.is(value, -0) ? '-0' : String(value));
    else if (OPAQUE.has(key)) parts.push(identityOf(value));
    else if (key === 'type') parts.push(JSON.stringify(catalogString(value as DataType)));
    else if (key === 'origin') parts.push(JSON.stringify(describePlace(value as Origin)));
    else if (seen.has(value)) parts.push(`@${seen.get(value)}`);
    else {
      seen.set(value, seen.size);
      parts.push('(');
      if (Array.isArray(value)) for (const item of value) visit('', item);
      else for (const name in value) if (!IGNORED.has(name)) visit(name, (value as Record<string, unknown>)[name]);
      parts.push(')');
    }
  }

  visit('', root);
  return parts.join();
}
