import { type FunctionEntry, scalar } from '../../../compiler/functions/entry.js';
import { BIGINT, BINARY, INT, STRING } from '../../../runtime/types/data-type.js';
import { hexOfBinary } from '../../../runtime/values/bytes.js';
import {
  base64OfBinary,
  binaryOfBase64,
  binaryOfHex,
  convertBase,
  unsignedDigits,
} from '../../../runtime/values/strings/encodings.js';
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
