/** Builds the function that reads a value of one Avro schema, seen through another, as a SQL type. */
import { type DataType, type StructType, catalogString } from '../../types/data-type.js';
import type { Value } from '../../types/value.js';
import { ByteReader, MalformedBytes } from '../wire/reader.js';
import { avroDefaultBytes } from './defaults.js';
import { type AvroRead, avroScalarReader } from './scalars.js';
import { type AvroField, type AvroSchema, avroMembers, avroMisfit, describeAvro, isAvroChoice } from './schema.js';

export interface AvroMatching {
  readonly caseSensitive?: boolean;
  /** Fields are matched by place, and not by name. */
  readonly positional?: boolean;
  /** Dates are in the calendar of Spark 2. */
  readonly isJulian?: boolean;
}

type AvroRecord = Extract<AvroSchema, { kind: 'record' }>;

/** The place among `fields` of the one that goes with a struct's field, or -1. */
export function avroFieldFor(fields: readonly AvroField[], name: string, at: number, matching: AvroMatching): number {
  if (matching.positional) return at < fields.length ? at : -1;
  const key = (text: string): string => (matching.caseSensitive ? text : text.toLowerCase());
  const found = fields.filter((field) => key(field.name) === key(name));
  if (found.length > 1) throw avroMisfit(`Two Avro fields match \`${name}\`. Set spark.sql.caseSensitive.`);
  return fields.indexOf(found[0]);
}

/** Arrays and maps come in blocks. One with a negative count also gives its size. */
function eachAvroItem(input: ByteReader, visit: () => void): void {
  for (let count = input.zigzag(); count !== 0; count = input.zigzag()) {
    if (count < 0) input.zigzag();
    for (let left = input.claim(count < 0 ? -count : count); left > 0; left--) visit();
  }
}

function avroBranch<T>(input: ByteReader, branches: readonly T[]): T {
  const branch = branches[input.zigzag() as number];
  if (branch === undefined) throw new MalformedBytes('a value is of none of the types of its union');
  return branch;
}

function skipAvro(input: ByteReader, schema: AvroSchema): unknown {
  switch (schema.kind) {
    case 'null':
      return;
    case 'boolean':
      return input.skip(1);
    case 'float':
      return input.skip(4);
    case 'double':
      return input.skip(8);
    case 'fixed':
      return input.skip(schema.size);
    case 'bytes':
    case 'string':
      return input.skip(input.zigzag());
    case 'union':
      return skipAvro(input, avroBranch(input, schema.branches));
    case 'record':
      for (const field of schema.fields) skipAvro(input, field.schema);
      return;
    case 'array':
    case 'map':
      return eachAvroItem(input, () => {
        if (schema.kind === 'map') input.skip(input.zigzag());
        skipAvro(input, schema.items);
      });
    default:
      return input.varint();
  }
}

const AVRO_PROMOTIONS = /^(int (long|float|double)|long (float|double)|float double|string bytes|bytes string)$/;

/** The first of the same type, or else the first that the specification promotes it to. */
function avroCounterpart(stored: AvroSchema, choices: readonly AvroSchema[]): AvroSchema | undefined {
  const alike = choices.filter(
    (choice) =>
      choice.kind === stored.kind && (choice.kind !== 'fixed' || choice.size === (stored as typeof choice).size),
  );
  return (
    alike.find(({ name }) => name === stored.name) ??
    alike.at(0) ??
    choices.find(({ kind }) => AVRO_PROMOTIONS.test(`${stored.kind} ${kind}`))
  );
}

/** `stored` is the writer's schema, and `wanted` the reader's, which is often the same. */
export function avroReader(root: AvroSchema, seenAs: AvroSchema, as: DataType, matching: AvroMatching): AvroRead {
  function record(stored: AvroRecord, wanted: AvroRecord, type: StructType, path: string): AvroRead {
    const initial = type.fields.map((): Value => null);
    const steps = stored.fields.map(({ schema }) => ({
      place: -1,
      read: ((input) => skipAvro(input, schema)) as AvroRead,
    }));
    type.fields.forEach((field, place) => {
      const inner = path ? `${path}.${field.name}` : field.name;
      const seen = wanted.fields[avroFieldFor(wanted.fields, field.name, place, matching)];
      if (!seen) return;
      const [at] = [seen.name, ...seen.aliases]
        .map((name) => stored.fields.findIndex((each) => each.name === name))
        .filter((found) => found >= 0);
      if (at !== undefined)
        steps[at] = { place, read: build(stored.fields[at].schema, seen.schema, field.type, inner) };
      else if (seen.fallback === undefined)
        throw avroMisfit(`The data has no field \`${inner}\`, which has no default.`);
      else initial[place] = build(seen.schema, seen.schema, field.type, inner)(new ByteReader(avroDefaultBytes(seen)));
    });
    return (input) => {
      const values = initial.slice();
      for (const { place, read } of steps) {
        if (place < 0) read(input);
        else values[place] = read(input);
      }
      return values;
    };
  }

  function collection(isMap: boolean, item: AvroRead): AvroRead {
    if (!isMap) {
      return (input) => {
        const items: Value[] = [];
        eachAvroItem(input, () => items.push(item(input)));
        return items;
      };
    }
    return (input) => {
      const entries = new Map<string, Value>();
      eachAvroItem(input, () => entries.set(input.text(input.zigzag()), item(input)));
      return [[...entries.keys()], [...entries.values()]];
    };
  }

  function member(stored: AvroSchema, union: AvroSchema, wanted: AvroSchema, type: StructType, path: string): AvroRead {
    const members = avroMembers(union);
    const at = members.indexOf(wanted);
    // A recursive member may have been left out.
    const place =
      type.fields.length === members.length ? at : type.fields.findIndex(({ name }) => name === `member${at}`);
    const read = place < 0 ? undefined : build(stored, wanted, type.fields[place].type, path);
    return (input) => {
      const values = type.fields.map((): Value => null);
      if (read) values[place] = read(input);
      else skipAvro(input, stored);
      return values;
    };
  }

  function build(stored: AvroSchema, given: AvroSchema, type: DataType, path: string): AvroRead {
    const choices = given.kind === 'union' ? given.branches : [given];
    const place = path ? `The field \`${path}\`` : 'The value';
    if (stored.kind === 'union') {
      const branches = stored.branches.map((branch): AvroRead => {
        if (avroCounterpart(branch, choices)) return build(branch, given, type, path);
        return () => {
          throw new MalformedBytes(`the reader's schema does not allow a ${describeAvro(branch)} in \`${path}\``);
        };
      });
      return (input) => avroBranch(input, branches)(input);
    }
    const wanted = avroCounterpart(stored, choices);
    if (!wanted)
      throw avroMisfit(`${place} is ${describeAvro(stored)}, but ${describeAvro(given)} in the reader's schema.`);
    if (stored.kind === 'null') return () => null;
    let read: AvroRead | undefined;
    if (isAvroChoice(given)) read = type.kind === 'struct' ? member(stored, given, wanted, type, path) : undefined;
    else if (stored.kind === 'record')
      read = type.kind === 'struct' ? record(stored, wanted as AvroRecord, type, path) : undefined;
    else if ('items' in stored && 'items' in wanted) {
      const items =
        type.kind === 'array' ? type.element : type.kind === 'map' && type.key.kind === 'string' && type.value;
      if (items && type.kind === stored.kind)
        read = collection(type.kind === 'map', build(stored.items, wanted.items, items, path));
    } else read = avroScalarReader(stored, wanted, type, matching.isJulian ?? false);
    if (read) return read;
    throw avroMisfit(`${place} is Avro's ${describeAvro(wanted)}, which cannot be read as ${catalogString(type)}.`);
  }

  const read = build(root, seenAs, as, '');
  return (input) => {
    try {
      return read(input);
    } catch (error) {
      throw error instanceof RangeError ? new MalformedBytes('a value is nested too deeply') : error;
    }
  };
}
