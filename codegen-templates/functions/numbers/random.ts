import { type Binder, type FunctionEntry, type ScalarOverload, scalar } from '../../../compiler/functions/entry.js';
import { refusal } from '../../../compiler/functions/errors.js';
import { typeClass } from '../../../compiler/functions/parameters.js';
import type { Helper } from '../../../compiler/ir/nodes.js';
import { typeOf } from '../../../compiler/ir/types.js';
import { columnName } from '../../../compiler/plan/display.js';
import { isFoldable } from '../../../compiler/plan/expression-tree.js';
import type { Expression } from '../../../compiler/plan/expression.js';
import { DOUBLE, type DataType, INT, STRING } from '../../../runtime/types/data-type.js';
import { randomGaussian, randomUniform, randomUuid } from '../../../runtime/values/numbers/random.js';
import { shownAs } from '../shared.js';

const seed = typeClass('INT or BIGINT', (type) => type.kind === 'int' || type.kind === 'bigint', INT);

function hasConstantSeed([given]: readonly Expression[], sql: Binder): boolean {
  if (isFoldable(given)) return true;
  throw refusal(
    'SEED_EXPRESSION_IS_UNFOLDABLE',
    '42K08',
    `A seed must be a constant, and ${columnName(given)} is not.`,
    sql.origin,
  );
}

function draws(returns: DataType, helper: Helper): ScalarOverload[] {
  const common = { returns, nulls: 'never', volatile: true } as const;
  return [
    { ...common, args: [], helper },
    {
      ...common,
      args: [seed],
      when: hasConstantSeed,
      emit({ code }, given) {
        const start = code.choose(
          code.isNull(given),
          () => code.int(0),
          () => code.present(given),
        );
        return code.call(helper, typeOf(returns), start, code.counter());
      },
    },
  ];
}

export const random: readonly FunctionEntry[] = [
  scalar('rand', {
    aliases: ['random'],
    doc: 'A random number from 0 up to 1. A seed makes the sequence repeat.',
    example: ['round(rand(0), 3)', '0.76'],
    display: shownAs('rand'),
    overloads: draws(DOUBLE, randomUniform),
  }),
  scalar('randn', {
    doc: 'A random number from the standard normal distribution. A seed makes the sequence repeat.',
    example: ['round(randn(0), 3)', '1.603'],
    overloads: draws(DOUBLE, randomGaussian),
  }),
  scalar('uuid', {
    doc: 'A random version 4 UUID. A seed makes the sequence repeat.',
    example: ['length(uuid())', '36'],
    display: () => 'uuid()',
    overloads: draws(STRING, randomUuid),
  }),
];
