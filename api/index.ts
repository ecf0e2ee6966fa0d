export { AnalysisException, ParseException, SparkError } from '../runtime/errors.js';
export { Decimal } from '../runtime/values/decimal.js';
export { DataFrame, type ExplainMode } from './data-frame.js';
export type { DataFrameReader } from './reader.js';
export type { Row } from './rows.js';
export {
  ArrayType,
  BinaryType,
  BooleanType,
  ByteType,
  DataType,
  DateType,
  DecimalType,
  DoubleType,
  FloatType,
  IntegerType,
  LongType,
  MapType,
  NullType,
  ShortType,
  StringType,
  StructField,
  StructType,
  TimestampNTZType,
  TimestampType,
} from './schema.js';
export { type RuntimeConfig, SparkSession, type SparkSessionBuilder } from './spark-session.js';
