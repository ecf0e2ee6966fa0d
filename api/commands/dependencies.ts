import type { Name } from '../../compiler/parser/syntax.js';
import { temporaryKey } from '../catalog/catalog.js';
import { type Dependency, type Scope, isTemporary } from '../catalog/entries.js';
import { quoted, refusal } from '../catalog/errors.js';
import { type Context, scopeOf } from '../catalog/resolve.js';

/**
 * The scope that a new view or function keeps. It sees only the temporary things that it uses now, so that a later one
 * cannot take the place of a table.
 */
export function keptScope(name: Name, used: ReadonlySet<Dependency>, context: Context): Scope {
  const temporaries = [...used].filter(isTemporary);
  if (name.length === 3 && temporaries.length > 0) {
    const [{ kind, name: other }] = temporaries;
    const what = kind === 'variable' ? kind : `temporary ${kind === 'routine' ? 'function' : 'view'}`;
    throw refusal(
      'INVALID_TEMP_OBJ_REFERENCE',
      '42K0F',
      `${quoted(name)} is not temporary, so it cannot use the ${what} ${quoted(other)}.`,
    );
  }
  return { ...scopeOf(context), temporaries: new Set(temporaries.map((one) => temporaryKey(one, context.settings))) };
}
