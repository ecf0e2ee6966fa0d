/** `carbide sql` and `carbide explain`. */
import type { Statement } from '../../compiler/parser/syntax.js';
import type { ExplainMode } from '../data-frame.js';
import type { Execution } from '../session/execution.js';
import type { Format, Options } from './options.js';
import { printRows, write } from './output.js';
import { parameterValues } from './parameters.js';
import { openSession, readScript, statementsOf } from './script.js';

/** Runs the statements in turn, and stops at the first that fails. */
async function runScript(
  options: Options,
  present: (execution: Execution, statement: Statement) => Promise<void>,
): Promise<void> {
  const session = await openSession(options);
  const parameters = parameterValues(options.param ?? [], session.configuration.settings);
  for (const statement of statementsOf(await readScript(options), session)) {
    await session.perform(session.statement(statement, parameters), (execution) => present(execution, statement));
  }
  await session.stop();
}

const printPlan = (plan: string): Promise<void> => write(`${plan.trimEnd()}\n`);

export function sql(options: Options & { readonly format: Format }): Promise<void> {
  const { format } = options;
  return runScript(options, async (execution, statement) => {
    // A setting's echo would spoil CSV or JSON, and a plan reads badly in a cell.
    if (execution.fields.length === 0 && statement.kind !== 'query') return;
    if (statement.kind === 'set' && statement.value !== undefined) return;
    if (statement.kind === 'explain' && format === 'table') return printPlan(String((await execution.rows())[0][0]));
    return printRows(execution, format);
  });
}

export function explain(options: Options & { readonly mode: ExplainMode }): Promise<void> {
  return runScript(options, async (execution, { kind }) => {
    if (kind === 'query') await printPlan(await execution.explain(options.mode));
    if (kind === 'explain') await printPlan(String((await execution.rows())[0][0]));
  });
}
