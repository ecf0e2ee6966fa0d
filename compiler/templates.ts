/** What the compiler is handed in place of an import of `codegen-templates/`. */
import type { Encoding } from '../runtime/columns/batch.js';
import type { Binder, FunctionEntry } from './functions/entry.js';
import type { Program } from './ir/nodes.js';
import type { Expression } from './plan/expression.js';
import type { Physical, Scan } from './planner/physical.js';

export interface GenerationContext {
  readonly sql: Binder;
  /** Readies an expression that a template builds, as the optimizer does with those of the plan. */
  simplify(expression: Expression): Expression;
  /** How a column of a scan reaches the code. */
  encodingOf(scan: Scan, index: number): Encoding;
}

export interface Generated {
  readonly program: Program;
  /** The program's inputs, by number. */
  readonly scans: readonly Scan[];
  /** The stages, counted from 1, in which each operator has code. */
  readonly stages: ReadonlyMap<Physical, readonly number[]>;
}

export interface Templates {
  readonly functions: ReadonlyMap<string, FunctionEntry>;
  generate(plan: Physical, context: GenerationContext): Generated;
  /** A program that outputs the value of an expression with no columns. */
  generateValue(expression: Expression, context: GenerationContext): Program;
}
