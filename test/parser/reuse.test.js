// One parser takes text after text, and must keep nothing of the last.
import test from 'ava';
import { parseStatement } from '../../dist/compiler/parser/parse.js';

const itemOf = (sql) => parseStatement(sql).query.items[0];

test('an error is not placed by an earlier one that lay further on', (t) => {
  const messageOf = (sql) => t.throws(() => parseStatement(sql)).message;
  const alone = messageOf('SELECT (1 @');
  messageOf('SELECT a,\n b,\n c FROM t WHERE a IN (1, 2, 3 @');
  t.is(messageOf('SELECT (1 @'), alone);
  t.regex(alone, /line 1\b/);
});

test('each statement numbers its own parameters, and has its own kind of them', (t) => {
  t.is(itemOf('SELECT :a').name, 'a');
  t.is(itemOf('SELECT ?').name, 0);
  t.is(itemOf('SELECT   ?').name, 0);
});

test('a comment of an earlier text does not shorten a node', (t) => {
  parseStatement('SELECT a/**/');
  t.like(itemOf('SELECT abcde').origin, { start: 7, end: 12 });
});

test('a parse goes on after one that it started', (t) => {
  const { items } = parseStatement("SELECT IDENTIFIER('a.b'), c").query;
  t.deepEqual(
    items.map(({ name }) => name),
    [['a', 'b'], ['c']],
  );
});
