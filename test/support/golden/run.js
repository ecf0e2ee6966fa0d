import { Command, Option } from 'commander';
import { existsSync } from 'node:fs';
import { checkGolden } from './check.js';
import { goldenFiles } from './format.js';
import { checkGoldenModules } from './modules.js';

const command = new Command('golden')
  .description("Runs files in Spark's .sql.out format, and prints each statement that fails.")
  .argument('[paths...]', 'files or folders (default: test/sql)')
  .addOption(new Option('--target <name>', 'one target instead of both').choices(['js', 'wasm']))
  .option('--cached', 'cache each view and table')
  .addOption(new Option('--modules', 'compare standalone modules with the engine').conflicts('cached'))
  .parse();
const { target: onlyTarget, cached, modules } = command.opts();
const paths = command.args.length > 0 ? command.args : ['test/sql'];
const empty = paths.find((path) => !existsSync(path) || goldenFiles(path).length === 0);
if (empty) command.error(`There is no .sql.out file at ${empty}.`);

for (const target of onlyTarget ? [onlyTarget] : ['js', 'wasm']) {
  let [total, failed] = [0, 0];
  for (const file of paths.flatMap(goldenFiles)) {
    const { statements, failures } = await (modules ? checkGoldenModules : checkGolden)(file, { target, cached });
    for (const failure of failures) console.log(`FAILED on ${target}: ${failure}\n`);
    total += statements;
    failed += failures.length;
  }
  console.log(`${target}: ${failed} failures in ${total} statements`);
  if (failed > 0) process.exitCode = 1;
}
