import { Command, Option } from 'commander';
import { createHash } from 'node:crypto';
import { appendFileSync, existsSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CACHE } from '../../../dist/benchmarks/common/paths.js';
import { withRealSpark } from '../../../dist/benchmarks/oracles/spark.js';
import { TARGETS, sessionOn } from '../../functions/support.js';
import { edgeCalls } from './calls.js';
import { KNOWN } from './known.js';
import { agrees, answerOf, keysOf, outcomeText, raisingKeys, rowsOf, sparkAnswerOf } from './outcomes.js';
import { ROWS, edgeColumns } from './values.js';

const command = new Command('check:functions')
  .description('Sends edge values through every function, on both targets and on real Spark, and compares.')
  .argument('[names...]', 'only these functions; `cast` is one too')
  .option('--seed <number>', 'decides which values meet in a row', '1')
  .option('--no-ansi', 'turn ANSI mode off')
  .addOption(new Option('--target <target>', 'only this target').choices(TARGETS))
  .parse();
const options = command.opts();

const TIME_ZONE = 'America/Los_Angeles';
const columns = edgeColumns(options.seed);
const columnsIn = (call) => [...new Set(call.match(/\w+/g))].filter((word) => columns.has(word));
const rowText = (names, id) => `(${[id, ...names.map((name) => columns.get(name)[id])].join(', ')})`;
const valuesOf = (names) =>
  `SELECT * FROM VALUES ${Array.from({ length: ROWS }, (_, id) => rowText(names, id)).join(', ')} t(${['id', ...names]})`;
const SET_MODE = `SET spark.sql.ansi.enabled=${options.ansi}`;
const EDGES = valuesOf([...columns.keys()]);

async function carbideOn(target) {
  const session = sessionOn(target, TIME_ZONE);
  for (const sql of [SET_MODE, `CREATE TABLE edges AS ${EDGES}`]) await session.sql(sql).collect();
  const attempt = async (sql, { run } = { run: true }) => {
    try {
      const frame = session.sql(sql);
      const { fields } = await frame.schema();
      return {
        fields: fields.map(({ dataType }) => ({ type: dataType.catalogString })),
        rows: run && (await frame.toText()),
      };
    } catch (error) {
      return { condition: error.condition };
    }
  };
  return { target, session, attempt };
}

const SPARK_SETTINGS = {
  'spark.sql.session.timeZone': TIME_ZONE,
  'spark.sql.optimizer.excludedRules': 'org.apache.spark.sql.catalyst.optimizer.ConvertToLocalRelation',
  // The rest save time: Spark would parse the view again for each query, and compile code for 24 rows.
  'spark.sql.legacy.storeAnalyzedPlanForView': 'true',
  'spark.sql.adaptive.enabled': 'false',
  'spark.sql.codegen.wholeStage': 'false',
};

/** Spark's answers, from the cache where it has them. An answer is kept under its call, its inputs and the mode. */
async function addSparkAnswers(trials) {
  const file = join(CACHE, 'function-answers-v1.jsonl');
  const kept = new Map(existsSync(file) ? readFileSync(file, 'utf8').trim().split('\n').map(JSON.parse) : []);
  const keyOf = ({ call }) =>
    createHash('sha256')
      .update(call + valuesOf(columnsIn(call)) + options.ansi)
      .digest('base64');
  const unasked = trials.filter((trial) => !kept.has(keyOf(trial)));
  if (unasked.length > 0) {
    console.error(`Asking Spark about ${unasked.length} calls`);
    mkdirSync(CACHE, { recursive: true });
    await withRealSpark(async (spark) => {
      await spark.reset(SPARK_SETTINGS);
      for (const sql of [SET_MODE, `CREATE TEMP VIEW edges AS ${EDGES}`]) await spark.attempt(sql);
      for (const trial of unasked) {
        const entry = [keyOf(trial), await sparkAnswerOf(spark, trial, trial.answers[0])];
        kept.set(...entry);
        appendFileSync(file, `${JSON.stringify(entry)}\n`);
      }
    });
  }
  for (const trial of trials) trial.spark = kept.get(keyOf(trial));
}

function differencesOf({ name, kind, call, spark }, answer) {
  const differs = (inputs, [a, b]) => [{ name, call, inputs, spark: a, carbide: b }];
  if (spark.type !== answer.type || (!spark.type && !agrees(spark, answer))) {
    return differs(
      'its type',
      [spark, answer].map(({ type, condition }) => type ?? `raises ${condition}`),
    );
  }
  return (spark.type ? keysOf(kind) : []).flatMap((key) => {
    const pair = [spark.outcomes[key], answer.outcomes[key]];
    if (agrees(...pair, spark.type)) return [];
    const cells = columnsIn(call).map((column) =>
      rowsOf(kind, key)
        .map((row) => columns.get(column)[row])
        .join(' '),
    );
    return differs(cells.join(', ').replace(/CAST\((.*?) AS [A-Z].*?\)(?=$|,? CAST)/gs, '$1'), pair.map(outcomeText));
  });
}

const engines = await Promise.all((options.target ? [options.target] : TARGETS).map(carbideOn));
const entries = edgeCalls().filter(({ name }) => command.args.length === 0 || command.args.includes(name));
const unknown = command.args.filter((name) => !entries.some((entry) => entry.name === name));
if (unknown.length > 0) command.error(`There is no entry to check under the name ${unknown.join(' or ')}.`);
const trials = entries.flatMap(({ name, kind, calls }) => calls.map((call) => ({ name, kind, call, answers: [] })));
for (const trial of trials) {
  for (const { attempt } of engines)
    trial.answers.push(await answerOf(attempt, trial, raisingKeys(trial.answers[0] ?? {})));
}
for (const { session } of engines) await session.stop();
await addSparkAnswers(trials);

const counts = { outcomes: 0, known: 0, unknown: 0 };
for (const trial of trials) {
  const lines = new Map();
  engines.forEach(({ target }, at) => {
    counts.outcomes += trial.spark.outcomes?.length ?? 1;
    for (const difference of differencesOf(trial, trial.answers[at])) {
      const known = Object.values(KNOWN).some((covers) => covers(difference));
      counts[known ? 'known' : 'unknown']++;
      const line = `${difference.inputs}: Spark ${difference.spark}, Carbide ${difference.carbide}`;
      if (!known) lines.set(line, new Set(lines.get(line)).add(target));
    }
  });
  if (lines.size > 0) console.log(trial.call);
  for (const [line, targets] of lines) console.log(`  ${line} (${[...targets].join(', ')})`);
}
const untried = entries.filter(({ name }) => !trials.some((trial) => trial.name === name && trial.spark.type));
if (untried.length > 0) console.log(`No call fits ${untried.map(({ name }) => name).join(', ')}: add one to calls.js.`);
console.log(`${entries.length} functions, ${trials.length} calls, ${counts.outcomes} outcomes`);
console.log(`${counts.known} differ as docs/sql.md says, and ${counts.unknown} differ otherwise`);
process.exitCode = counts.unknown + untried.length > 0 ? 1 : 0;
