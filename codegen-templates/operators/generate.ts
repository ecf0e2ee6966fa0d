import { describeOperator } from '../../compiler/explain/operators.js';
import type { Field, Operand, Program, Table } from '../../compiler/ir/nodes.js';
import { COUNT } from '../../compiler/ir/types.js';
import type { Expression } from '../../compiler/plan/expression.js';
import { type Physical, type Scan, nodesIn } from '../../compiler/planner/physical.js';
import type { Generated, GenerationContext, Topic } from '../../compiler/templates.js';
import { report } from '../../runtime/execution/reports.js';
import { Evaluator } from '../expressions/evaluator.js';
import { aggregate } from './aggregate/aggregate.js';
import { join, joinFilter } from './join/join.js';
import { recursion, reference, withShared } from './shared.js';
import { sort } from './sort.js';
import { range, scan, values } from './sources.js';
import { expand, filter, generate, limit, project, union } from './streaming.js';
import { type EmitRow, type Generation, type Template, valuesOf } from './template.js';
import { window } from './window/window.js';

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

  readonly topics: Topic[] = [];
  private readonly counts = new Map<Physical, Field>();
  private readonly counters?: Table;

  constructor(
    private readonly root: Physical,
    context: GenerationContext,
  ) {
    super(context);
    if (context.reports?.has('rows')) this.counters = this.code.table('cell', 'counts', [], []);
  }

  rowsOf(node: Physical, emitRow: EmitRow): void {
    (TEMPLATES[node.kind] as Template<Physical>)(node, this, (row) => {
      this.enter(node);
      this.count(node);
      emitRow(row);
    });
  }

  private enter(node: Physical): void {
    this.stages.set(node, (this.stages.get(node) ?? new Set()).add(this.code.stage));
  }

  count(node: Physical): void {
    const { code, counters } = this;
    if (!counters) return;
    if (!this.counts.has(node)) this.counts.set(node, code.field(counters, 'rows', COUNT, code.int(0)));
    code.accumulate(code.only(counters), this.counts.get(node)!, code.int(1));
  }

  begin(node: Physical, phase?: string): void {
    this.enter(node);
    const number = this.context.numbersOperators ? `[${nodesIn(this.root).indexOf(node)}] ` : '';
    this.code.comment(number + describeOperator(node, phase));
  }

  topic(topic: Topic): (value: Operand) => void {
    if (!this.context.reports?.has(topic.kind)) return () => undefined;
    const number = this.code.int(this.topics.push(topic) - 1);
    return (value) => this.code.perform(report, number, value);
  }

  generate(): Generated {
    const { code, root, counters } = this;
    const reportStage = this.topic({ kind: 'stage' });
    this.rowsOf(root, (row) => code.output(valuesOf(root.output, row)));
    code.beginEachStage((stage) => reportStage(code.int(stage)));
    if (counters)
      code.once(() =>
        this.counts.forEach((field, node) => this.topic({ kind: 'rows', node })(code.load(code.only(counters), field))),
      );
    const stages = new Map(
      [...this.stages].map(([node, marks]) => [node, [...marks].map((mark) => code.stageOf(mark))]),
    );
    return {
      program: { ...code.finish(root.output.map(({ type }) => type)), shared: this.context.shared },
      scans: this.scans,
      topics: this.topics,
      stages,
    };
  }
}

export function generatePlan(plan: Physical, context: GenerationContext): Generated {
  return new PlanGeneration(plan, context).generate();
}

export function generateValue(expression: Expression, context: GenerationContext): Program {
  const evaluator = new Evaluator(context);
  const { code } = evaluator;
  code.once(() => code.output([evaluator.evaluate(expression, evaluator.emptyRow())]));
  return code.finish([expression.type]);
}
