/** `carbide sql` and `carbide explain`. */
import { writeFileSync } from 'node:fs';
import type { Statement } from '../../compiler/parser/syntax.js';
import type { ExplainMode } from '../data-frame.js';
import type { Execution } from '../session/execution.js';
import { type Printing, type Options, UsageError, withPath } from './options.js';
import { printRows, write } from './output.js';
import { parameterValues } from './parameters.js';
import { withProgress } from './progress.js';
import { openSession, readScript, statementsOf } from './script.js';

/** Runs the statements in turn, and stops at the first that fails. */
async function runScript(
  options: Options,
  use: (execution: Execution, statement: Statement) => Promise<void>,
): Promise<void> {
  const session = await openSession(options);
  const parameters = parameterValues(options.param ?? [], session.configuration.settings);
  for (const statement of statementsOf(await readScript(options), session)) {
    await withProgress((progress) => {
      const frame = session.statement(statement, parameters, progress);
      return session.perform(frame, (execution) => use(execution, statement), undefined, progress);
    });
  }
  await session.stop();
}

const printPlan = (plan: string): Promise<void> => write(`${plan.trimEnd()}\n`);

/** `limit` is the most rows of a table. */
export async function present(
  execution: Execution,
  statement: Statement,
  printing: Printing,
  limit?: number,
): Promise<void> {
  // A setting's echo would spoil CSV or JSON, and a plan reads badly in a cell.
  if (execution.fields.length === 0 && statement.kind !== 'query') return;
  if (statement.kind === 'set' && statement.value !== undefined) return;
  if (statement.kind === 'explain' && printing.format === 'table')
    return printPlan(String((await execution.rows())[0][0]));
  return printRows(execution, printing, limit);
}

export function sql(options: Options & Printing): Promise<void> {
  return runScript(options, (execution, statement) => present(execution, statement, options));
}

export async function explain(
  options: Options & { readonly mode: ExplainMode; readonly html?: string },
): Promise<void> {
  const { mode, html } = options;
  if (html !== undefined && mode !== 'simple' && mode !== 'codegen' && mode !== 'analyze') {
    throw new UsageError(
      `--html shows the physical plan and its code, and with --mode analyze a run. It has no ${mode} mode.`,
    );
  }
  let pages = 0;
  await runScript(options, async (execution, { kind }) => {
    if (kind === 'explain') await printPlan(String((await execution.rows())[0][0]));
    if (kind !== 'query') return;
    if (html === undefined) return printPlan(await execution.explain(mode));
    if (++pages > 1) throw new UsageError('--html writes the page of one query, and the script has more.');
    const page = await execution.explainAsPage(mode === 'analyze');
    withPath('write', html, () => writeFileSync(html, page));
    console.error(`Wrote ${html}`);
  });
  if (html !== undefined && pages === 0) throw new UsageError('The script has no query to explain.');
}
