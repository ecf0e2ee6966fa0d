/** Constructors for syntax that no text was parsed for. */
import { type DataType, INT, STRING, VOID } from '../../../runtime/types/data-type.js';
import type { Value } from '../../../runtime/types/value.js';
import type { Expression, FunctionCall, Query, Select } from '../../parser/syntax.js';
import type { Literal } from './plan.js';

export const STAR: Expression = { kind: 'star', qualifier: [], except: [] };

export const constant = (value: Value, type: DataType): Literal => ({ kind: 'literal', type, value });
export const text = (value: string): Literal => constant(value, STRING);
export const integer = (value: number): Literal => constant(value, INT);
export const NULL = constant(null, VOID);

export const call = (name: string, ...args: Expression[]): FunctionCall => ({ kind: 'call', name: [name], args });

export function castTo(child: Expression, type: DataType, lenient = false): Expression {
  return { kind: 'cast', child, type, try: lenient };
}

export const unaliased = (node: Expression): Expression => (node.kind === 'alias' ? node.child : node);

export function aliased(child: Expression, ...names: string[]): Expression {
  return { kind: 'alias', child: unaliased(child), names };
}

export function selectFrom(from: Query, items: readonly Expression[], clauses?: Partial<Select>): Select {
  return { kind: 'select', distinct: false, items, hints: [], windows: [], from, ...clauses };
}
