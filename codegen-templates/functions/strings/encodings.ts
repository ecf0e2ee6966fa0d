import { isExact } from '../../../compiler/functions/coercion.js';
import { type FunctionEntry, scalar } from '../../../compiler/functions/entry.js';
import { exactly, numeric, typeClass } from '../../../compiler/functions/parameters.js';
import { notImplemented } from '../../../runtime/errors.js';
import { BIGINT, BINARY, DOUBLE, INT, STRING, isFloating } from '../../../runtime/types/data-type.js';
import { hexOfBinary } from '../../../runtime/values/bytes.js';
import {
  base64OfBinary,
  binaryOfBase64,
  binaryOfHex,
  convertBase,
  groupedDecimal,
  groupedDouble,
  unsignedDigits,
} from '../../../runtime/values/strings/encodings.js';
import { scaleOf } from '../../casts/checks.js';
import { calling } from '../shared.js';

export const encodings: readonly FunctionEntry[] = [
  scalar('hex', {
    doc: 'An integer, or the bytes of a string, in hexadecimal.',
    example: ['hex(255)', 'FF'],
    overloads: [
      { args: [BIGINT], returns: STRING, total: true, emit: calling(unsignedDigits, () => [16]) },
      { args: [BINARY], returns: STRING, total: true, helper: hexOfBinary },
      { args: [STRING], expand: (sql, value) => sql.call('hex', sql.coerce(value, BINARY)) },
    ],
  }),
  scalar('unhex', {
    doc: 'The bytes that hexadecimal digits stand for, or NULL.',
    example: ["string(unhex('6869'))", 'hi'],
    args: [STRING],
    returns: BINARY,
    nulls: 'introduces',
    total: true,
    helper: binaryOfHex,
  }),
  scalar('bin', {
    doc: 'An integer in binary digits.',
    example: ['bin(10)', '1010'],
    args: [BIGINT],
    returns: STRING,
    total: true,
    emit: calling(unsignedDigits, () => [2]),
  }),
  scalar('conv', {
    doc: 'Rewrites a number from one base to another, each from 2 to 36.',
    example: ["conv('ff', 16, 10)", '255'],
    args: [STRING, INT, INT],
    returns: STRING,
    nulls: 'introduces',
    emit: calling(convertBase, ({ settings }) => [settings.ansi], true),
  }),
  scalar('format_number', {
    doc: 'A number with commas between its thousands, rounded to a number of decimal places.',
    example: ['format_number(1234567.891, 2)', '1,234,567.89'],
    overloads: [
      {
        args: [typeClass('a number', isExact), exactly(INT)],
        returns: STRING,
        nulls: 'introduces',
        emit: calling(groupedDecimal, ({ args }) => [scaleOf(args[0].type)], true),
      },
      {
        args: [typeClass('a number', isFloating, DOUBLE), exactly(INT)],
        returns: STRING,
        nulls: 'introduces',
        helper: groupedDouble,
      },
      {
        args: [numeric, exactly(STRING)],
        expand(sql) {
          throw notImplemented('format_number with a pattern', sql.origin);
        },
      },
    ],
  }),
  scalar('base64', {
    doc: 'Bytes in Base64.',
    example: ["base64('hi')", 'aGk='],
    args: [BINARY],
    returns: STRING,
    total: true,
    helper: base64OfBinary,
  }),
  scalar('unbase64', {
    doc: 'The bytes that Base64 text stands for.',
    example: ["string(unbase64('aGk='))", 'hi'],
    args: [STRING],
    returns: BINARY,
    helper: binaryOfBase64,
  }),
];
