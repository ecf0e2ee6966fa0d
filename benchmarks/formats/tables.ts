/** The rows that go through each format: every type, with NULLs, extremes and text that needs escaping. */
const pick = (type: string, ...values: string[]): string =>
  `CAST(element_at(array(${[...values, 'NULL'].map((value) => `CAST(${value} AS ${type})`).join()}), id % ${values.length + 1} + 1) AS ${type})`;
const texts = (...values: string[]): string[] => values.map((value) => `'${value}'`);

const FLOATS = texts('0', '-0.0', '1.5', 'NaN', 'Infinity', '-Infinity', '1e-7', '3.4028235e38', '0.1');
const MOMENTS = texts('1970-01-01', '1969-12-31 23:59:59.999999', '2024-03-10 03:00:00.123456', '9999-12-30 23:59:59');

const SCALARS = {
  flag: pick('BOOLEAN', 'true', 'false'),
  tiny: pick('TINYINT', '-128', '127', '0'),
  small: pick('SMALLINT', '-32768', '32767', '0', '1'),
  medium: pick('INT', '-2147483648', '2147483647', '0', '-1', '64'),
  large: pick(
    'BIGINT',
    ...texts('-9223372036854775808', '9223372036854775807', '9007199254740993', '-4503599627370497', '0', '-1'),
  ),
  single: pick('FLOAT', ...FLOATS),
  twice: pick('DOUBLE', ...FLOATS, ...texts('1.7976931348623157e308', '4.9e-324')),
  narrow: pick('DECIMAL(9,2)', '-9999999.99', '9999999.99', '0', '-1.28'),
  middling: pick('DECIMAL(18,0)', '-999999999999999999', '999999999999999999', '0', '128', '-1'),
  wide: pick('DECIMAL(38,10)', `-${'9'.repeat(28)}.${'9'.repeat(10)}`, '9'.repeat(28), '0.0000000001'),
  words: pick(
    'STRING',
    ...texts('plain', '', 'é😀中', 'a,b', 'say "hi"', 'back\\\\slash', 'two\\nlines', ' padded ', '#x', '"'),
  ),
  day: pick('DATE', ...texts('1970-01-01', '0001-01-01', '1582-10-10', '2024-02-29', '9999-12-31')),
  instant: pick('TIMESTAMP', ...MOMENTS),
  clock: pick('TIMESTAMP_NTZ', ...MOMENTS, "'0001-01-01'"),
  months: 'make_ym_interval(nullif(id, 3) - 5, id % 12)',
  years: 'CAST(id - 5 AS INTERVAL YEAR)',
  span: 'make_dt_interval(nullif(id, 4) - 5, 1, 2, 3.000004)',
  hours: 'CAST(id - 5 AS INTERVAL HOUR)',
};

const BYTES = { bytes: pick('BINARY', "X''", "X'01FF80'", "X'616263'") };

const NESTED = {
  lists:
    'CASE id % 4 WHEN 0 THEN array() WHEN 1 THEN array(array(id, NULL), NULL, array()) WHEN 2 THEN array(array(1)) END',
  entries:
    "if(id % 5 = 0, NULL, map('k', if(id % 2 = 0, NULL, named_struct('a', id, 'b', array('x'))), '__proto__', NULL))",
  record: `if(id % 3 = 0, NULL, named_struct('part', named_struct('at', ${SCALARS.instant}, 'sum', ${SCALARS.wide}), 'sum', ${SCALARS.narrow}))`,
};

const DOCUMENT = `'{"a":[' || id * id * id || ',null,"é",{"b":-1.50}],"n":' || id || ',"k' || id || '":1e300,"z":' || (id % 2 = 0) || '}'`;
const MEMBERS = (['single', 'wide', 'large', 'day', 'instant', 'clock'] as const).map(
  (name) => `${SCALARS[name]} AS ${name}`,
);

const VARIANTS = {
  document: `parse_json(if(id % 7 = 0, NULL, ${DOCUMENT}))`,
  anything: `array(to_variant_object(struct(${MEMBERS.join()}, X'00FF' AS bytes, repeat('x', id) AS long, sequence(0, id) AS many)), NULL)`,
};

export interface Format {
  readonly columns: Readonly<Record<string, string>>;
  readonly codecs: readonly string[];
  /** For writing and for reading. */
  readonly options?: Readonly<Record<string, string>>;
  /** Its files do not say what their types are. */
  readonly needsSchema?: boolean;
}

const EXACT_TIMES = {
  timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXX",
  timestampNTZFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
};

export const FORMATS: Readonly<Record<string, Format>> = {
  parquet: {
    columns: { ...SCALARS, ...BYTES, ...NESTED, keyed: 'map(id, 1.5, -id - 1, NULL)', ...VARIANTS },
    codecs: ['snappy', 'none', 'gzip', 'zstd', 'lz4', 'lz4_raw'],
  },
  avro: { columns: { ...SCALARS, ...BYTES, ...NESTED }, codecs: ['snappy', 'uncompressed', 'deflate', 'zstandard'] },
  json: {
    columns: { ...SCALARS, ...BYTES, ...NESTED },
    codecs: ['none', 'gzip'],
    options: EXACT_TIMES,
    needsSchema: true,
  },
  csv: {
    columns: SCALARS,
    codecs: ['none', 'gzip'],
    options: { ...EXACT_TIMES, header: 'true', multiLine: 'true' },
    needsSchema: true,
  },
  text: { columns: { value: SCALARS.words }, codecs: ['none', 'gzip'] },
};

export const PARTITIONS = {
  region: pick('STRING', ...texts('EU', 'a/b=c%d', '..', 'with space:#?')),
  since: pick('DATE', "'2024-02-29'"),
  rank: 'id % 2',
  price: pick('DECIMAL(3,1)', '1.5'),
  seen: pick('TIMESTAMP', "'2024-03-10 03:00:00.5'"),
};

export function queryFor(columns: Readonly<Record<string, string>>, rows: number): string {
  const list = Object.entries(columns).map(([name, value]) => `${value} AS ${name}`);
  return `SELECT ${list.join(', ')} FROM (SELECT CAST(id AS INT) AS id FROM range(${rows}))`;
}
