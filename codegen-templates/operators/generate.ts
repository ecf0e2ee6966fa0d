import { describeOperator } from '../../compiler/explain/physical.js';
import type { Operand, Program, Table } from '../../compiler/ir/nodes.js';
import type { Expression } from '../../compiler/plan/expression.js';
import type { Physical, Scan } from '../../compiler/planner/physical.js';
import type { Generated, GenerationContext } from '../../compiler/templates.js';
import { Evaluator } from '../expressions/evaluator.js';
import { aggregate } from './aggregate.js';
import { join, joinFilter } from './join.js';
import { recursion, reference, withShared } from './shared.js';
import { sort } from './sort.js';
import { range, scan, values } from './sources.js';
import { expand, filter, generate, limit, project, union } from './streaming.js';
import { type EmitRow, type Generation, type Template, valuesOf } from './template.js';
import { window } from './window.js';

const TEMPLATES: { [Kind in Physical['kind']]: Template<Extract<Physical, { kind: Kind }>> } = {
  relation: scan,
  values,
  range,
  reference,
  project,
  filter,
  join,
  joinFilter,
  aggregate,
  expand,
  window,
  generate,
  sort,
  limit,
  union,
  with: withShared,
  recursion,
};

class PlanGeneration extends Evaluator implements Generation {
  readonly scans: Scan[] = [];
  readonly tables = new Map<number, Table>();
  readonly limits: (() => Operand)[] = [];
  readonly stages = new Map<Physical, Set<object>>();

  rowsOf(node: Physical, emitRow: EmitRow): void {
    (TEMPLATES[node.kind] as Template<Physical>)(node, this, (row) => {
      this.enter(node);
      emitRow(row);
    });
  }

  private enter(node: Physical): void {
    this.stages.set(node, (this.stages.get(node) ?? new Set()).add(this.code.stage));
  }

  begin(node: Physical, phase?: string): void {
    this.enter(node);
    this.code.comment(describeOperator(node, phase));
  }
}

export function generatePlan(plan: Physical, context: GenerationContext): Generated {
  const gen = new PlanGeneration(context);
  const { code } = gen;
  gen.rowsOf(plan, (row) => code.output(valuesOf(plan.output, row)));
  const stages = new Map([...gen.stages].map(([node, marks]) => [node, [...marks].map((mark) => code.stageOf(mark))]));
  return { program: code.finish(plan.output.map(({ type }) => type)), scans: gen.scans, stages };
}

export function generateValue(expression: Expression, context: GenerationContext): Program {
  const evaluator = new Evaluator(context);
  const { code } = evaluator;
  code.once(() => code.output([evaluator.evaluate(expression, evaluator.emptyRow())]));
  return code.finish([expression.type]);
}
