// String kernels, calendar arithmetic and zone tables against plain JavaScript, over columns so that nothing folds.
import test from 'ava';
import { createHash } from 'node:crypto';
import { TARGETS, randomSource, selectFrom, sessionOn } from './support.js';

function randomText(random, alphabet, longest) {
  return Array.from({ length: random(longest + 1) }, () => alphabet[random(alphabet.length)]).join('');
}

const likeRegex = (pattern) => new RegExp(`^${pattern.replaceAll('%', '.*').replaceAll('_', '.')}$`, 'u');
const LETTERS = [...'aaabbé😀'];

for (const target of TARGETS) {
  test(`LIKE agrees with a regular expression, for constant and varying patterns, on ${target}`, async (t) => {
    const random = randomSource(3);
    const pattern = () => randomText(random, [...LETTERS, ...'%%%%%_'], 6);
    const constants = Array.from({ length: 60 }, pattern);
    const rows = Array.from({ length: 300 }, (_, row) => [randomText(random, LETTERS, row % 2 ? 4 : 40), pattern()]);
    const columns = ['s LIKE p', ...constants.map((constant) => `s LIKE '${constant}'`)];
    t.deepEqual(
      await selectFrom(sessionOn(target), 's STRING, p STRING', rows, columns),
      rows.map(([text, own]) => [own, ...constants].map((each) => String(likeRegex(each).test(text)))),
    );
  });

  test(`strings are cut and searched by code point on ${target}`, async (t) => {
    const random = randomSource(5);
    const text = (row) => randomText(random, row % 2 ? LETTERS : [...'abZ@[`{z'], 50);
    const rows = Array.from({ length: 400 }, (_, row) => [
      text(row),
      LETTERS[row % 7] + randomText(random, LETTERS, 2),
      random(40),
    ]);
    const columns = [
      'length(s)',
      'substring(s, n + 1, 17)',
      'right(s, n)',
      'instr(s, x)',
      "replace(s, x, '--')",
      'btrim(s, x)',
      'upper(s)',
      'lower(s)',
    ];
    const expected = rows.map(([s, x, n]) => {
      const points = [...s];
      const position = s.includes(x) ? [...s.slice(0, s.indexOf(x))].length + 1 : 0;
      const trimmed = s.replace(new RegExp(`^[${x}]+|[${x}]+$`, 'gu'), '');
      const parts = [points.slice(n, n + 17).join(''), n ? points.slice(-n).join('') : ''];
      return [points.length, ...parts, position, s.replaceAll(x, '--'), trimmed, s.toUpperCase(), s.toLowerCase()].map(
        String,
      );
    });
    t.deepEqual(await selectFrom(sessionOn(target), 's STRING, x STRING, n INT', rows, columns), expected);
  });

  test(`strings are split at plain delimiters on ${target}`, async (t) => {
    const random = randomSource(6);
    const rows = Array.from({ length: 300 }, (_, row) => [randomText(random, [...LETTERS, '.'], row % 2 ? 4 : 60)]);
    const delimiters = ['a', 'aa', 'é', '😀b', '.'];
    const columns = delimiters.flatMap((x) => [
      `array_join(split(s, r'${x.replace('.', '\\.')}'), '/')`,
      ...[1, 2, 5].map((position) => `split_part(s, '${x}', ${position})`),
    ]);
    const expected = rows.map(([s]) =>
      delimiters.flatMap((x) => [s.split(x).join('/'), ...[0, 1, 4].map((at) => s.split(x)[at] ?? '')]),
    );
    t.deepEqual(await selectFrom(sessionOn(target), 's STRING', rows, columns), expected);
  });

  test(`MD5 is Node's at every length around a block's on ${target}`, async (t) => {
    const rows = Array.from({ length: 200 }, (_, length) => ['carbide é '.repeat(20).slice(0, length)]);
    const expected = rows.map(([s]) => [createHash('md5').update(s).digest('hex')]);
    t.deepEqual(await selectFrom(sessionOn(target), 's STRING', rows, ['md5(s)']), expected);
  });

  test(`dates come apart and go together as JavaScript's do on ${target}`, async (t) => {
    const random = randomSource(9);
    const rows = Array.from({ length: 600 }, (_, row) => [row % 2 ? random(2e8) - 1e8 : random(60_000) - 30_000]);
    const date = 'date_from_unix_date(n)';
    const parts = ['year', 'month', 'day'].map((part) => `${part}(${date})`);
    const columns = [
      ...parts,
      `dayofweek(${date})`,
      `unix_date(make_date(${parts}))`,
      `unix_date(date(string(${date})))`,
    ];
    const expected = rows.map(([days]) => {
      const day = new Date(days * 864e5);
      return [day.getUTCFullYear(), day.getUTCMonth() + 1, day.getUTCDate(), day.getUTCDay() + 1, days, days].map(
        String,
      );
    });
    t.deepEqual(await selectFrom(sessionOn(target), 'n INT', rows, columns), expected);
  });

  test(`wall clocks are Intl's, inside and outside the table of offsets, on ${target}`, async (t) => {
    const random = randomSource(17);
    for (const timeZone of ['Australia/Lord_Howe', 'Africa/Casablanca']) {
      const clock = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
      const rows = Array.from({ length: 300 }, () => [(random(8e6) - 2e6) * 600]);
      const local = 'CAST(timestamp_seconds(s) AS TIMESTAMP_NTZ)';
      const columns = [`string(${local})`, `string(CAST(${local} AS TIMESTAMP))`];
      const expected = rows.map(([seconds]) => columns.map(() => clock.format(seconds * 1000)));
      t.deepEqual(await selectFrom(sessionOn(target, timeZone), 's BIGINT', rows, columns), expected, timeZone);
    }
  });
}
