import { notImplemented } from '../../runtime/errors.js';
import { emitJs } from '../emit/js/emit.js';
import { Estimator } from '../optimizer/estimate.js';
import type { Command, Query } from '../parser/syntax.js';
import type { PreparedQuery } from '../prepared-query.js';
import { drawLogical } from './logical.js';
import { drawParsed } from './parsed.js';
import { drawPhysical } from './physical.js';

export type ExplainMode = Extract<Command, { kind: 'explain' }>['mode'];

const section = (title: string, body: string): string => `== ${title} ==\n${body}\n`;

async function generatedCode(query: PreparedQuery): Promise<string> {
  const { program } = query.generate(query.target);
  if (query.target === 'js') return section('Generated JavaScript', emitJs(program).source);
  const { emitWasm } = await import('../emit/wasm/emit.js');
  const { manifest, content } = emitWasm(program, (module) => module.emitText());
  // A call that makes an error happens at most once, so it is not listed.
  const calls = new Set(manifest.hostCalls.filter(({ result }) => result).map(({ helper }) => helper));
  return section('Generated WebAssembly', `Host calls: ${[...calls].join(', ') || 'none'}\n${content.trimEnd()}`);
}

export async function explain(query: PreparedQuery, mode: ExplainMode, parsed?: Query): Promise<string> {
  const physical = section('Physical Plan', drawPhysical(query.physical, query.generate(query.target).stages));
  switch (mode) {
    case 'simple':
      return physical;
    case 'extended':
      return [
        ...(parsed ? [section('Parsed Logical Plan', drawParsed(parsed))] : []),
        section('Analyzed Logical Plan', drawLogical(query.analyzed)),
        section('Optimized Logical Plan', drawLogical(query.optimized)),
        physical,
      ].join('\n');
    case 'cost': {
      const estimator = new Estimator(query.optimized);
      const plan = drawLogical(
        query.optimized,
        (node) => `, Statistics(rowCount=${Math.round(estimator.of(node).rows)})`,
      );
      return `${section('Optimized Logical Plan', plan)}\n${physical}`;
    }
    case 'codegen':
      return `${physical}\n${await generatedCode(query)}`;
    default:
      throw notImplemented(`the ${mode} mode of EXPLAIN. Use simple, extended, cost or codegen`);
  }
}
