import { type Binder, type FunctionEntry, scalar } from '../../../compiler/functions/entry.js';
import { refusal } from '../../../compiler/functions/errors.js';
import { typeClass } from '../../../compiler/functions/parameters.js';
import { F64 } from '../../../compiler/ir/types.js';
import { columnName } from '../../../compiler/plan/display.js';
import { isFoldable } from '../../../compiler/plan/expression-tree.js';
import type { Expression } from '../../../compiler/plan/expression.js';
import { DOUBLE, INT, STRING } from '../../../runtime/types/data-type.js';
import { randomUuid, seededRandom, unseededRandom } from '../../../runtime/values/numbers/random.js';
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

function distribution(name: string, gaussian: boolean, doc: string, result: string, aliases?: string[]): FunctionEntry {
  const common = { returns: DOUBLE, nulls: 'never', volatile: true } as const;
  return scalar(name, {
    aliases,
    doc: `${doc} A seed makes the sequence repeat.`,
    example: [`round(${name}(0), 3)`, result],
    display: shownAs(name),
    overloads: [
      { ...common, args: [], emit: ({ code }) => code.call(unseededRandom, F64, code.bool(gaussian)) },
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
          return code.call(seededRandom, F64, start, code.counter(), code.bool(gaussian));
        },
      },
    ],
  });
}

export const random: readonly FunctionEntry[] = [
  distribution('rand', false, 'A random number from 0 up to 1.', '0.76', ['random']),
  distribution('randn', true, 'A random number from the standard normal distribution.', '1.603'),
  scalar('uuid', {
    doc: 'A random version 4 UUID.',
    example: ['length(uuid())', '36'],
    args: [],
    returns: STRING,
    volatile: true,
    helper: randomUuid,
  }),
];
