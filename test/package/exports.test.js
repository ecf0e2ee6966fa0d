// Every export is a promise, so one is added here on purpose, and none is ever taken away.
import test from 'ava';

const EXPORTS = {
  'carbide-sql': `AnalysisException ArrayType BinaryType BooleanType ByteType Column DataFrame DataType DateType Decimal
    DecimalType DoubleType FloatType IntegerType LongType MapType NullType Observation ParseException ShortType SparkError
    SparkSession StorageLevel StringType StructField StructType TimestampNTZType TimestampType VariantType Window compile
    functions`,
  'carbide-sql/plugin': 'esbuild rollup vite',
};

for (const [entry, names] of Object.entries(EXPORTS)) {
  test(`${entry} exports what is listed`, async (t) =>
    t.deepEqual(Object.keys(await import(entry)), names.split(/\s+/)));
}
