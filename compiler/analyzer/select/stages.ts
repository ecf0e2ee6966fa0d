/**
 * The columns that a SELECT defines above its input or its Aggregate: select items, window calls and the output of
 * generators. Each may read others, so an operator is added only when a clause first needs its columns.
 */
import { keyOf } from '../../plan/expression-tree.js';
import type { Attribute, Expression, Named, SortKey } from '../../plan/expression.js';
import { expressionsOf, extend, mapExpressions, ONE_ROW, referencesOf } from '../../plan/plan-tree.js';
import type { Generate, Plan, Window, WindowColumn } from '../../plan/plan.js';
import { replaceColumns } from '../expressions/equivalence.js';

/** An operator that waits for its child, or a column for a projection. */
type Stage = Window | Generate | { readonly kind: 'column'; readonly column: Named };

const inputsOf = (stage: Stage): readonly Expression[] =>
  stage.kind === 'column' ? [stage.column.expression] : expressionsOf(stage);

function specKey({ partitionBy, orderBy }: Window): string {
  const order = orderBy.map((key) => [keyOf(key.expression), key.descending, key.nullsFirst]);
  return JSON.stringify([partitionBy.map(keyOf), order]);
}

export class Stages {
  private readonly stages = new Map<number, Stage>();
  private readonly done = new Set<Stage>();
  /** Columns that grouping sets made nullable after they were bound. */
  private readonly loosened = new Map<number, Attribute>();
  /** Restates an expression over the plan that the stages are built on. */
  restate = (expression: Expression): Expression => expression;

  addColumn(column: Named): Attribute {
    this.stages.set(column.attribute.id, { kind: 'column', column });
    return column.attribute;
  }

  addWindow(partitionBy: readonly Expression[], orderBy: readonly SortKey[], column: WindowColumn): void {
    this.stages.set(column.attribute.id, { kind: 'window', child: ONE_ROW, partitionBy, orderBy, functions: [column] });
  }

  addGenerator(generate: Generate): void {
    this.stages.set(generate.position.id, generate).set(generate.element.id, generate);
  }

  get hasWindows(): boolean {
    return [...this.stages.values()].some((stage) => stage.kind === 'window');
  }

  private stagesIn(expressions: readonly Expression[]): Stage[] {
    return [...new Set(expressions.flatMap(referencesOf).flatMap(({ id }) => this.stages.get(id) ?? []))];
  }

  /** The expression, and those that define the columns it reads, directly or not. */
  sourcesOf(expression: Expression): Expression[] {
    const sources = new Set([expression]);
    for (const source of sources) for (const input of this.stagesIn([source]).flatMap(inputsOf)) sources.add(input);
    return [...sources];
  }

  needs(expression: Expression, kind: 'window' | 'generate'): boolean {
    return this.stagesIn(this.sourcesOf(expression)).some((stage) => stage.kind === kind);
  }

  /** The expression as it is evaluated once `provide` has seen it. */
  lower(expression: Expression): Expression {
    const restated = this.restate(expression);
    return this.loosened.size === 0 ? restated : replaceColumns(restated, this.loosened);
  }

  /** Adds to `base` whatever the expressions read that it does not output yet. */
  provide(base: Plan, expressions: readonly Expression[]): Plan {
    const wanted = this.stagesIn(expressions).filter((stage) => !this.done.has(stage));
    if (wanted.length === 0) return base;
    let plan = this.provide(base, wanted.flatMap(inputsOf));

    const windows = new Map<string, Window>();
    const columns: Named[] = [];
    for (const stage of wanted.filter((one) => !this.done.has(one))) {
      this.done.add(stage);
      if (stage.kind === 'generate') plan = this.attach(stage, plan);
      else if (stage.kind === 'column') columns.push(this.lowerColumn(stage.column));
      else {
        const key = specKey(stage);
        windows.set(key, { ...stage, functions: [...(windows.get(key)?.functions ?? []), ...stage.functions] });
      }
    }
    for (const window of windows.values()) plan = this.attach(window, plan);
    return extend(plan, columns);
  }

  private attach(stage: Window | Generate, child: Plan): Plan {
    return mapExpressions({ ...stage, child }, (expression) => this.lower(expression));
  }

  private lowerColumn({ attribute, expression: original }: Named): Named {
    const expression = this.lower(original);
    if (attribute.nullable || !expression.nullable) return { attribute, expression };
    const loose = { ...attribute, type: expression.type, nullable: true };
    this.loosened.set(attribute.id, loose);
    return { attribute: loose, expression };
  }
}
