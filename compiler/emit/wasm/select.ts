/** A choice between cheap numbers computes both and takes no branch, since a mispredicted one costs more than they do. */
import type { Branch, Local, Operation } from '../../ir/nodes.js';
import { type Type, hasBytes } from '../../ir/types.js';
import type { Frame, Word } from './frame.js';
import { repOf } from './layout.js';
import { type Held, convert } from './values.js';

type Choice = Extract<Operation, { op: 'choose' }>;

const MOST_OPERATIONS = 8;

/** None of these can trap, whatever its operands hold. */
const CHEAP = new Set<Operation['op']>(['column', 'add', 'sub', 'mul', 'toFloat', 'isNull', 'not', 'and', 'or']);
const COMPARISONS = new Set<Operation['op']>(['eq', 'ne', 'lt', 'le', 'gt', 'ge']);

const isNarrow = ({ type }: { readonly type: Type }): boolean => !hasBytes(type) && repOf(type) !== 'i128';

function costOf(local: Local, value: Operation): number {
  if (value.op === 'choose') return needsNoBranch(local.type, value) ? 1 + costOfArms(value) : Infinity;
  return (CHEAP.has(value.op) || COMPARISONS.has(value.op)) && [local, ...value.args].every(isNarrow) ? 1 : Infinity;
}

function costOfArms({ then, otherwise }: Choice): number {
  let cost = 0;
  for (const statement of [...then.body, ...otherwise.body]) {
    cost += statement.op === 'let' ? costOf(statement.local, statement.value) : Infinity;
    if (cost > MOST_OPERATIONS) return Infinity;
  }
  return cost;
}

/** A choice of NULL or of a condition is left alone: the code after it branches on the result anyway. */
function needsNoBranch(type: Type, { then, otherwise }: Choice): boolean {
  const givesNull = ({ result }: Branch): boolean => result.kind === 'constant' && result.value === null;
  return (type.kind === 'int' || type.kind === 'float') && isNarrow({ type }) && ![then, otherwise].some(givesNull);
}

export function isSelectable(type: Type, choice: Choice): boolean {
  return needsNoBranch(type, choice) && costOfArms(choice) <= MOST_OPERATIONS;
}

export function selected(f: Frame, type: Type, condition: Word, ifTrue: Held, ifFalse: Held): Held {
  const { i64, f64 } = f.m;
  const [a, b] = [convert(f, ifTrue, type), convert(f, ifFalse, type)];
  const pick =
    (x: Word, y: Word): Word =>
    () =>
      f.m.select(condition(), x(), y());
  // V8 selects between integers with no branch, but not between doubles.
  const [x, y] = [a, b].map(({ words: [word] }): Word =>
    type.kind === 'float' ? () => i64.reinterpret(word()) : word,
  );
  const word = type.kind === 'float' ? (): number => f64.reinterpret(pick(x, y)()) : pick(x, y);
  return { type, words: [word], flag: a.flag && pick(a.flag, b.flag!) };
}
