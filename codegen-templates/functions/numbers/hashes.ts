import { type Binder, type FunctionEntry, scalar } from '../../../compiler/functions/entry.js';
import { mismatch } from '../../../compiler/functions/errors.js';
import { any } from '../../../compiler/functions/parameters.js';
import type { Helper, Operand } from '../../../compiler/ir/nodes.js';
import { typeOf } from '../../../compiler/ir/types.js';
import type { Expression } from '../../../compiler/plan/expression.js';
import { BIGINT, BINARY, type DataType, INT, holdsKind } from '../../../runtime/types/data-type.js';
import { crcOfBinary, murmurOfValue, xxhashOfValue } from '../../../runtime/values/numbers/hashes.js';
import { holdsMap } from '../collections/arguments.js';

const SEED = 42;

function holdsNoMap(args: readonly Expression[], sql: Binder): boolean {
  if (args.some((arg) => holdsKind(arg.type, 'variant'))) {
    throw mismatch('HASH_VARIANT_TYPE', 'A VARIANT cannot be hashed. Cast it to a plain type.', sql.origin);
  }
  if (!args.some((arg) => holdsMap(arg.type))) return true;
  throw mismatch('HASH_MAP_TYPE', 'A map cannot be hashed, since equal maps may differ in their order.', sql.origin);
}

function hashing(name: string, algorithm: string, returns: DataType, helper: Helper, result: string): FunctionEntry {
  return scalar(name, {
    doc: `The ${algorithm} of the arguments, with the same bits as Spark's.`,
    example: [`${name}('carbide', 1)`, result],
    args: [any],
    rest: any,
    when: holdsNoMap,
    returns,
    nulls: 'never',
    total: true,
    emit: ({ code, args }, ...values) =>
      values.reduce<Operand>(
        (seed, value, at) => code.call(helper, typeOf(returns), value, seed, code.data(args[at].type)),
        code.int(SEED),
      ),
  });
}

export const hashes: readonly FunctionEntry[] = [
  hashing('hash', '32-bit MurmurHash3', INT, murmurOfValue, '-478287997'),
  hashing('xxhash64', '64-bit xxHash', BIGINT, xxhashOfValue, '-4671321244625295137'),
  scalar('crc32', {
    doc: 'The CRC-32 checksum of some bytes.',
    example: ["crc32('123456789')", '3421780262'],
    args: [BINARY],
    returns: BIGINT,
    total: true,
    helper: crcOfBinary,
  }),
];
