/** An integer of any size: a `number` while it is a safe integer and a `bigint` beyond, so that `===` works. */
export type Exact = number | bigint;

/**
 * A SQL value as the engine holds it in JavaScript.
 *
 * | type | value |
 * | --- | --- |
 * | BOOLEAN | `boolean` |
 * | TINYINT to INT, FLOAT, DOUBLE | `number`; an integer is never -0 |
 * | BIGINT, DECIMAL (unscaled) | `Exact` |
 * | DATE, year-month interval | days since 1970, months: `number` |
 * | TIMESTAMP, TIMESTAMP_NTZ, day-time interval | microseconds: `Exact` |
 * | STRING | `string` |
 * | BINARY | `string` with one character a byte, so that it compares and hashes by content |
 * | VARIANT | as BINARY, in the form that `values/variant/encoding.ts` describes |
 * | ARRAY, STRUCT | an array of the elements or fields |
 * | MAP | `[keys, values]` |
 * | calendar interval | `[months, days, microseconds]` |
 */
export type Value = null | boolean | Exact | string | readonly Value[];
