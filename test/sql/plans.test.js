// However a query is planned, its answer is Spark's. Each way of planning runs on both targets, over alternate files.
import test from 'ava';
import { RULES } from '../../dist/compiler/optimizer/optimize.js';
import { checkGolden } from '../support/golden/check.js';
import { goldenFiles } from '../support/golden/format.js';

const SMALL_PARTITIONS = {
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': '2b',
  'spark.sql.shuffle.partitions': '3',
};

const WAYS = {
  'with the optional rules off': {
    conf: {
      'spark.sql.optimizer.excludedRules': RULES.map(({ name }) => name).join(),
      'spark.sql.adaptive.enabled': 'false',
    },
  },
  'with every operator spilling': { conf: { 'carbide.memoryLimit': '1b' }, only: 'wasm' },
  'under BROADCAST': { hint: 'BROADCAST', conf: { 'spark.sql.cbo.enabled': 'false' } },
  'under MERGE': { hint: 'MERGE', conf: { 'spark.sql.autoBroadcastJoinThreshold': '-1' } },
  'under SHUFFLE_HASH, with two-phase aggregates': {
    hint: 'SHUFFLE_HASH',
    conf: {
      ...SMALL_PARTITIONS,
      'spark.sql.autoBroadcastJoinThreshold': '-1',
      'spark.sql.join.preferSortMergeJoin': 'false',
    },
  },
};

const everything = process.env.CARBIDE_ALL_PLANS === '1';

for (const [way, { only, ...options }] of Object.entries(WAYS)) {
  test.serial(`the SQL tests pass ${way}`, async (t) => {
    const failures = [];
    for (const [index, file] of goldenFiles('test/sql').entries()) {
      const targets = everything ? ['js', 'wasm'] : [index % 2 ? 'js' : 'wasm'];
      for (const target of targets.filter((one) => one === (only ?? one))) {
        failures.push(
          ...(await checkGolden(file, { ...options, target })).failures.map((failure) => `${target}: ${failure}`),
        );
      }
    }
    t.is(failures.length, 0, failures.join('\n\n'));
  });
}
