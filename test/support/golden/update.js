import { Command } from 'commander';
import { readFileSync, writeFileSync } from 'node:fs';
import { withRealSpark } from '../../../dist/benchmarks/oracles/spark.js';
import { errorText, goldenFiles, NO_COLUMNS, parseGolden, printGolden, schemaText } from './format.js';
import { orderItems } from './order.js';

const command = new Command('golden:update')
  .description("Rewrites the answers in .sql.out files with real Spark's.")
  .argument('<paths...>', 'files or folders')
  .parse();
const files = command.args.flatMap(goldenFiles);

const withMessages = files.some((file) => /_(avro|protobuf)\(/.test(readFileSync(file, 'utf8')));
await withRealSpark(update, { withMessages });

async function update(spark) {
  for (const file of files) {
    const { header, settings, statements } = parseGolden(readFileSync(file, 'utf8'));
    await spark.reset(settings);
    const answered = [];
    for (const { sql } of statements) answered.push({ sql, ...recorded(sql, await spark.attempt(sql)) });
    writeFileSync(file, printGolden({ header, statements: answered }));
    console.log(`Updated ${file}`);
  }
}

/** Of an error only the condition is kept, since Carbide's messages are its own. */
function recorded(sql, { fields, rows, condition }) {
  if (!rows) return { schema: NO_COLUMNS, output: errorText(condition) };
  return { schema: schemaText(fields), output: (orderItems(sql) ? rows : rows.toSorted()).join('\n').trimEnd() };
}
