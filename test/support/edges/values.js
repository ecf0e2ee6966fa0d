// Columns that hold the values at which functions go wrong, in seeded orders.
import { randomSource } from '../../functions/support.js';

export const ROWS = 24;

/** Each pool fills this many columns, `int_0` to `int_2`, so that the arguments of a call differ. */
export const COLUMNS = 3;

const quoted = (text) => `'${text.replace(/['\\]/g, '\\$&')}'`;
const listed = (texts) => (typeof texts === 'string' ? texts.split('|') : texts);
const castFrom = (type, texts) => ({ type, values: listed(texts).map(quoted) });
const builtAs = (type, values) => ({ type, values: listed(values) });
const strings = (texts) => castFrom('STRING', texts);
const integers = (type, bits) =>
  castFrom(type, `0|1|-1|2|-2|3|5|-7|10|15|25|64|-100|${2n ** (bits - 1n) - 1n}|${-(2n ** (bits - 1n))}`);

const NINES = '9'.repeat(38);
const WALL_CLOCKS =
  '1970-01-01 00:00:00|1969-12-31 23:59:59.999999|2024-03-10 02:30:00|2024-03-09 02:30:00|2024-11-03 01:30:00|' +
  '2024-11-02 01:30:00|2024-02-29 12:00:00.5|2023-12-31 23:59:59|1582-10-10 06:00:00|1883-11-18 12:03:00|' +
  '0001-01-01 00:00:00|9999-12-31 23:59:59.999999|2100-07-04 13:14:15.016|-0044-03-15 09:00:00';

/** A parameter is given every one of these that it takes without a cast. */
export const TYPED = {
  int: integers('INT', 32n),
  double: castFrom(
    'DOUBLE',
    '0|-0.0|1|-1|0.5|-0.5|2.5|0.1|-3.75|1.005|123456.789|1e-5|1e7|9007199254740993|1e19|NaN|Inf|-Inf|4.9e-324|1.7976931348623157e308',
  ),
  string: strings([
    ...'| |a|A|ab|abab|  two words |a,b,,c|naïve Café|😀|a😀b😀|ßİǆΣ|12|-7|1.5|true|100%_\\|2024-02-29'.split('|'),
    "it's\ta\nline",
  ]),
  bigint: integers('BIGINT', 64n),
  decimal: castFrom('DECIMAL(9,3)', '0|1|-1|0.001|-0.001|0.5|-0.5|1.5|2.5|-2.505|15|123.456|999999.999|-999999.999'),
  wide: castFrom('DECIMAL(38,10)', `0|1|-3|1e-10|0.5|-2.5|12345678901234567890.0123456789|${NINES}e-10|-${NINES}e-10`),
  date: castFrom(
    'DATE',
    '1970-01-01|1969-12-31|2024-02-29|2023-02-28|2024-01-31|2024-03-10|2024-11-03|2021-01-03|2024-12-30|1582-10-10|0001-01-01|9999-12-31|-0044-03-15',
  ),
  timestamp: castFrom('TIMESTAMP', `${WALL_CLOCKS}|2024-11-03 09:30:00Z`),
  ntz: castFrom('TIMESTAMP_NTZ', WALL_CLOCKS),
  binary: builtAs('BINARY', "X''|X'00'|X'61'|X'6162'|X'61626162'|X'FF'|X'CAFE'|X'F09F9880'|X'61C262'|X'FEFF0061'"),
  boolean: castFrom('BOOLEAN', 'true|false'),
  tinyint: integers('TINYINT', 8n),
  smallint: integers('SMALLINT', 16n),
  float: castFrom('FLOAT', '0|-0.0|1|-1|0.1|2.5|-3.75|16777217|1e10|NaN|Inf|-Inf|1.4e-45|3.4028235e38'),
  months: castFrom('INTERVAL YEAR TO MONTH', '0-0|0-1|-0-1|1-0|2-11|-10-6|178956970-7|-178956970-8'),
  span: castFrom(
    'INTERVAL DAY TO SECOND',
    '0 0:0:0|0 0:0:0.000001|-0 0:0:1.5|1 0:0:0|0 23:00:00|-3 04:05:06.7|106751991 04:00:54.775807|-106751991 04:00:54.775808',
  ),
  calendar: castFrom('INTERVAL', '0 seconds|1 day|-1 month 2 days|24 hours|1 year 1 microsecond|2147483647 days'),
  ints: builtAs('ARRAY<INT>', 'array()|array(NULL)|array(1)|array(3, 1, 2)|array(1, NULL, 1, -1)|array(2147483647, 0)'),
  doubles: builtAs('ARRAY<DOUBLE>', "array()|array(1, NULL)|array('NaN', '1', 'NaN')|array('0', '-0.0', '-Inf')"),
  texts: builtAs(
    'ARRAY<STRING>',
    "array()|array('')|array('a', NULL, 'a')|array('😀', '\uffee', 'A')|array('b', 'ab')",
  ),
  nested: builtAs('ARRAY<ARRAY<INT>>', 'array()|array(array())|array(array(1), NULL)|array(array(2, NULL), array(1))'),
  pairs: builtAs('ARRAY<STRUCT<k: INT, v: STRING>>', "array()|array((1, 'a'), (2, NULL))|array((1, 'a'), (1, 'b'))"),
  map: builtAs('MAP<STRING, INT>', "map()|map('a', 1)|map('', NULL, 'ab', 2)|map('😀', -1, 'a', 0)"),
  struct: builtAs('STRUCT<n: INT, s: STRING>', "(1, 'a')|(NULL, '')|(-1, NULL)|(0, 'x,\"😀\"')"),
};

/** For arguments that have a language of their own, or that must stay small. Only `calls.js` hands these out. */
const SPECIAL = {
  small: castFrom('INT', '0|1|-1|2|-2|3|4|7|-9|12|16|30|36|60'),
  numeral: strings(
    '0|-0|+5| 42 |128|2147483648|9223372036854775808|1.|.5|-2.50|1e3|1E-400|1.5d|0x1p3|1,000|٤٢|１２|NaN|-inf|1e39|1.00000005960464477539062501|--1|',
  ),
  moment: strings(
    '2024|2024-2|2024-02-29|2023-02-29|2024-02-29T|2024-03-10 02:30|2024-11-03T01:30:00-08:00|2024-01-01 1:2:3.1234567|' +
      '2024-01-01 24:00:00|2024-06-01 12:00:00 Asia/Kolkata| 2024-01-05 x|+12345-01-01|-0001-12-31|29/02/2024|20240229|',
  ),
  pattern: strings(
    "yyyy-MM-dd|y-M-d|yyyy|dd/MM/yyyy|yyyyMMdd|yyyy-MM-dd HH:mm[:ss]|yy D Q|EEEE MMM G|h:m a|SSSSSS XXX|VV z|'T'''|YYYY|b|",
  ),
  zone: strings('UTC|America/Los_Angeles|Asia/Kolkata|Australia/Lord_Howe|+05:45|-8|GMT+1|PST|Z|Nowhere|'),
  unit: strings('year|YY|quarter|mon|MM|week|day|DD|hour|minute|second|millisecond|microsecond|Tue|SUNDAY|era|'),
  regex: strings([
    ...String.raw`a (a)(b)? ^ $ . \s+ \w+ \b \W [^a] (.)\1 (?i)A a(?i:B) a*+a (?>a*)(b) [a-z&&[^b]] \p{L}+ \p{Punct}`.split(
      ' ',
    ),
    ...String.raw`(?m)^l (?<n>\d) (`.split(' '),
    '',
  ]),
  url: strings([
    'https://u:p@example.com:8080/a/b%20c?x=1&a=&ab=2#top',
    ...'http://example.com|http://a_b.example/x|http://[::1]:80/|http://192.0.2.300/|mailto:a@example.com'.split('|'),
    ...'file:///tmp/é|//example.com?a=1|/a/b|a b|http://example.com/%zz|http://|:x|a+b%C3%A9%FF|%|'.split('|'),
  ]),
  part: strings('HOST|PATH|QUERY|REF|PROTOCOL|FILE|AUTHORITY|USERINFO|host'),
  charset: strings('UTF-8|utf-16|UTF-16BE|UTF-16LE|UTF-32|US-ASCII|ISO-8859-1|UTF8'),
  layout: strings("|0|#|#.##|.00|000.0|#,##0.00|#,####.|0.0%|$#,##0;(#)|'#'0 'o''clock'|0.0.0"),
  amount: strings('0|5|12|012|-12|+12|12-|1,234|1234.5|1,234.56|.5|5.|$12|-$1.5|<12>|<12|12>| 1 2 |1.234|,1|x|'),
  key: strings('0123456789abcdef|0123456789abcdef01234567|0123456789abcdef0123456789abcdef|short'),
  prose: strings(
    "One. Two!|Dr. No is well-known, isn't he?No.|Pay $1,000.50 or 5% e.g. now...|a_b x2 (Go.) On|Tymczak|Pfister|18|",
  ),
  json: strings([
    ...'{}|[]|null|1|"a"|{"a":1}|{"a":null}|{"a":1.50,"b":"😀"}|{"a":[1,{"b":2}]}|[1,"x",null]|{"a":1e400}'.split('|'),
    ...'{"a":1,"a":2}|{"a":12345678901234567890}|{a:1}|{"a":|'.split('|'),
  ]),
};

function shuffled(items, random) {
  const keyed = items.map((item) => [random(2 ** 30), item]);
  return keyed.sort(([a], [b]) => a - b).map(([, item]) => item);
}

/** The cells of each column, as SQL. Every column has each value of its pool, and NULL. */
export function edgeColumns(seed) {
  const columns = Object.entries({ ...TYPED, ...SPECIAL }).flatMap(([pool, { type, values }]) => {
    const random = randomSource(
      [...pool].reduce((sum, letter) => sum * 31n + BigInt(letter.charCodeAt(0)), BigInt(seed)),
    );
    const filled = ['NULL', ...Array.from({ length: ROWS - 1 }, (_, row) => values[row % values.length])];
    return Array.from({ length: COLUMNS }, (_, at) => [
      `${pool}_${at}`,
      shuffled(filled, random).map((value) => `CAST(${value} AS ${type})`),
    ]);
  });
  return new Map(columns);
}
