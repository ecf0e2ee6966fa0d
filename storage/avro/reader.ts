import type { Settings } from '../../compiler/settings.js';
import type { Batch } from '../../runtime/columns/batch.js';
import { type Field, structType } from '../../runtime/types/data-type.js';
import type { Value } from '../../runtime/types/value.js';
import { avroReader } from '../../runtime/values/avro/read.js';
import { type AvroSchema, parseAvroSchema } from '../../runtime/values/avro/schema.js';
import { sqlTypeOfAvro } from '../../runtime/values/avro/types.js';
import { nullableFields, refuseRepeats } from '../columns.js';
import { check, inFile } from '../errors.js';
import { type FileReader, type FileSet, type InputFile, addTo, withOpen } from '../files.js';
import { mergedFields } from '../merge.js';
import { type Options, badOption } from '../options.js';
import { type AvroFile, blocksOf, readHeader } from './container.js';

const BATCH_ROWS = 1 << 13;
const BATCH_BYTES = 1 << 22;
const DEEPEST_RECURSION = 15;

function fieldsOf(schema: AvroSchema, options: Options): Field[] {
  const given = options.text('recursiveFieldMaxDepth') ?? '-1';
  if (!/^-?\d+$/.test(given) || Number(given) > DEEPEST_RECURSION)
    throw badOption('recursiveFieldMaxDepth', given, `an integer up to ${DEEPEST_RECURSION}`);
  const isNamed = options.flag('enableStableIdentifiersForUnionType');
  const type = sqlTypeOfAvro(schema, {
    depth: Number(given) > 0 ? Number(given) : undefined,
    memberPrefix: isNamed ? (options.text('stableIdentifierPrefixForUnionType') ?? 'member_') : undefined,
  });
  check(type.kind === 'struct', `its values are of the type ${schema.kind}, and only records can be rows`);
  return nullableFields(type.fields);
}

function usesOldCalendar({ properties }: AvroFile): boolean {
  const version = properties.get('org.apache.spark.version');
  return Number.parseFloat(version ?? '3') < 3 || properties.has('org.apache.spark.legacyDateTime');
}

/** Judged by the first block. */
async function rowsPerByte(file: InputFile): Promise<number> {
  const header = await readHeader(file);
  return withOpen(file, async (open) => {
    for await (const { records, storedBytes } of blocksOf(open, file.size, header)) return records / storedBytes;
    return 0;
  });
}

export async function openAvro(set: FileSet, settings: Settings): Promise<FileReader> {
  const { options } = set;
  options.refuse({ avroSchemaUrl: undefined, datetimeRebaseMode: 'corrected', ignoreExtension: 'true' });
  const json = options.text('avroSchema');
  const seenAs = json === undefined ? undefined : parseAvroSchema(json);
  const positional = options.flag('positionalFieldMatching');
  const fields = await mergedFields(set, settings, async (file) =>
    fieldsOf(seenAs ?? (await readHeader(file)).schema, options),
  );
  refuseRepeats(fields, settings);
  const bytes = set.files.reduce((sum, { size }) => sum + size, 0);
  // The scan reports what is wrong with a file.
  const density = set.files.length > 0 ? await rowsPerByte(set.files[0]).catch(() => 0) : 0;

  async function* scan(input: InputFile, all: readonly Field[], wanted: readonly number[]): AsyncGenerator<Batch> {
    const header = await readHeader(input);
    const parsed = positional ? [...fields.keys()] : wanted;
    const matching = { positional, caseSensitive: settings.caseSensitive, isJulian: usesOldCalendar(header) };
    const type = structType(parsed.map((column) => all[column]));
    const read = avroReader(header.schema, seenAs ?? header.schema, type, matching);
    const places = wanted.map((column) => parsed.indexOf(column));
    let [length, held, columns] = [0, 0, wanted.map((): Value[] => [])];
    const open = await input.open();
    try {
      for await (const block of blocksOf(open, input.size, header)) {
        for (let left = block.records; left > 0; left--) {
          const start = block.input.at;
          const row = read(block.input) as Value[] | null;
          for (let at = 0; at < places.length; at++) columns[at].push(row && row[places[at]]);
          held += block.input.at - start;
          if (++length < BATCH_ROWS && held < BATCH_BYTES) continue;
          yield { length, columns };
          [length, held, columns] = [0, 0, wanted.map(() => [])];
        }
        check(block.input.at === block.input.end, 'a block has more bytes than its records take');
      }
      if (length > 0) yield { length, columns };
    } finally {
      open.close();
    }
  }

  return {
    format: 'avro',
    fields,
    statistics: { rows: Math.ceil(bytes * density), columns: fields.map(() => ({})) },
    async *scan(file, request): AsyncGenerator<Batch> {
      addTo(request.metrics, 'files read', 1);
      try {
        yield* scan(request.input, request.fields, request.columns);
      } catch (error) {
        throw inFile(error, file.name);
      }
    },
  };
}
