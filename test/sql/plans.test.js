// However a query is planned, its answer is Spark's. Each way of planning runs on both targets, over alternate files.
import test from 'ava';
import { RULES } from '../../dist/compiler/optimizer/optimize.js';
import { checkGolden } from '../support/golden/check.js';
import { goldenFiles } from '../support/golden/format.js';

const SMALL_PARTITIONS = {
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': '2b',
  'spark.sql.shuffle.partitions': '3',
};

// To save time, a way is tried only on the queries whose text shows an operator that it changes.
const JOINS = /\b(?:join|intersect|except|minus|lateral)\b|\(\s*select\b|\bfrom\s+\w+(?:\s+\w+)?\s*,/i;
const HOLDS_ROWS = RegExp(`${JOINS.source}|\\b(?:by|distinct|over|union|pivot|with|count|sum)\\b`, 'i');

const WAYS = {
  'with the optional rules off': {
    conf: {
      'spark.sql.optimizer.excludedRules': RULES.map(({ name }) => name).join(),
      'spark.sql.adaptive.enabled': 'false',
    },
  },
  'with every operator spilling': { conf: { 'carbide.memoryLimit': '1b' }, picks: HOLDS_ROWS, only: 'wasm' },
  'under BROADCAST': { hint: 'BROADCAST', picks: JOINS, conf: { 'spark.sql.cbo.enabled': 'false' } },
  'under MERGE': { hint: 'MERGE', picks: JOINS, conf: { 'spark.sql.autoBroadcastJoinThreshold': '-1' } },
  'under SHUFFLE_HASH, with two-phase aggregates': {
    hint: 'SHUFFLE_HASH',
    picks: HOLDS_ROWS,
    conf: {
      ...SMALL_PARTITIONS,
      'spark.sql.autoBroadcastJoinThreshold': '-1',
      'spark.sql.join.preferSortMergeJoin': 'false',
    },
  },
};

const everything = process.env.CARBIDE_ALL_PLANS === '1';

for (const [way, { only, picks, ...options }] of Object.entries(WAYS)) {
  test.serial(`the SQL tests pass ${way}`, async (t) => {
    const failures = [];
    for (const [index, file] of goldenFiles('test/sql').entries()) {
      const targets = everything ? ['js', 'wasm'] : [index % 2 ? 'js' : 'wasm'];
      for (const target of targets.filter((one) => one === (only ?? one))) {
        const checked = await checkGolden(file, { ...options, target, picks: everything ? undefined : picks });
        failures.push(...checked.failures.map((failure) => `${target}: ${failure}`));
      }
    }
    t.is(failures.length, 0, failures.join('\n\n'));
  });
}
