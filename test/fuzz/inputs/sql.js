/** Mutations of the statements of the SQL tests. A query is run, and any other statement only parsed. */
import { readFileSync } from 'node:fs';
import { parseStatement } from '../../../dist/compiler/parser/parse.js';
import { goldenFiles, parseGolden } from '../../support/golden/format.js';
import { mutate } from './mutate.js';

const TOKEN = /'(?:[^'\\]|\\.)*'|`[^`]*`|\d[\w.]*|\w+|[<>=!|:-]+|\S/g;
const VALUES =
  `NULL 0 1 -1 2147483647 -2147483648 9223372036854775807 1e308 0.5 1Y 99999999999999999999.999999999999999999
  '' 'a' '%' '\\\\' '😀' X'FF' true array() map() struct() array(NULL) DATE'2020-01-01' * rand() count(*) rank()OVER()
  (SELECT(1)) INTERVAL'1'DAY parse_json('1') x->x :p`.split(/\s+/);
const SYNTAX = `( ) , . ; ' " \` \\ /* */ /*+ -- [ ] :: => |> \0 \ud800 SELECT FROM AS NOT DISTINCT ALL OVER IN LATERAL
  JOIN UNION WITH`.split(/\s+/);
const SPECIALS = [...VALUES, ...SYNTAX].map((token) => [token]);

/** A mutation may ask for a trillion rows. */
const LONGEST_RUN_MS = 2000;

/** Puts a value or a name where another stood, which the parser lets through to the later phases. */
function swapOperand(random, tokens, donor) {
  const kindAt = (all, at) => (/^[\d']|^[a-z_]/.test(all[at]) ? (all[at + 1] === '(' ? 'call' : 'value') : undefined);
  const at = random.pick([0, ...[...tokens.keys()].filter((index) => kindAt(tokens, index))]);
  const kind = kindAt(tokens, at);
  const alike = [tokens, donor].flatMap((all) => all.filter((_, index) => kindAt(all, index) === kind));
  return tokens.with(at, random.pick(kind === 'value' && random.below(2) ? VALUES : alike));
}

const files = goldenFiles('test/sql').filter((file) => !file.includes('scale'));

export async function sqlCases(spark, random) {
  const { settings, statements } = parseGolden(readFileSync(random.pick(files), 'utf8'));
  for (const [key, value] of Object.entries(settings)) spark.conf.set(key, value);
  for (const { sql } of statements.filter((each) => /^(create|insert|declare)/i.test(each.sql))) {
    await spark
      .sql(sql)
      .collect()
      .catch(() => {});
  }
  // A mutation must not turn a URL into a table to fetch.
  const corpus = statements.filter(({ sql }) => !sql.includes('://')).map(({ sql }) => sql.match(TOKEN));
  return (random) => {
    const [tokens, donor] = [random.pick(corpus), random.pick(corpus)];
    const changed = random.below(3)
      ? swapOperand(random, tokens, donor)
      : mutate(random, tokens, { specials: SPECIALS, donor });
    const text = changed.join(' ').replace(/\bX '/g, "X'");
    const run = () =>
      parseStatement(text).kind === 'query' && spark.sql(text).toText({ signal: AbortSignal.timeout(LONGEST_RUN_MS) });
    return { describe: () => text, run };
  };
}
