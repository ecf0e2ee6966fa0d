import type { Builder } from '../../compiler/ir/builder.js';
import type { Block, Operand } from '../../compiler/ir/nodes.js';
import type { Attribute, Variable } from '../../compiler/plan/expression.js';
import { internalError } from '../../runtime/errors.js';

/** A function is run where the column is first read, so a row that is filtered out never loads its other columns. */
export type Binding = Operand | (() => Operand);

/** A row exists only while code is generated: it says which local holds each column, and each value computed so far. */
export class Row {
  private readonly bindings = new Map<number, Binding>();
  private readonly known = new Map<number | string, { value: Operand; block: Block }>();

  constructor(
    private readonly code: Builder,
    private readonly parent?: Row,
    private readonly variables?: ReadonlyMap<number, Operand>,
  ) {}

  /** This row and more columns. */
  with(columns: readonly Pick<Attribute, 'id'>[], bind: (index: number) => Binding): Row {
    const row = new Row(this.code, this);
    columns.forEach(({ id }, index) => row.bindings.set(id, bind(index)));
    return row;
  }

  /** This row, in code that runs only when the columns with these ids are not NULL. */
  knowing(ids: readonly number[]): Row {
    const columns = ids.map((id) => ({ id }));
    return ids.length === 0 ? this : this.with(columns, (index) => () => this.code.present(this.get(columns[index])));
  }

  /** This row, for one application of a lambda. Nothing computed outside is reused: it may have read other inputs. */
  applying(parameters: readonly Variable[], inputs: readonly Operand[]): Row {
    return new Row(this.code, this, new Map(parameters.map(({ id }, index) => [id, inputs[index]])));
  }

  variable(variable: Variable): Operand {
    const value = this.variables?.get(variable.id) ?? this.parent?.variable(variable);
    if (!value) throw internalError(`The variable ${variable.name} is read outside its lambda`);
    return value;
  }

  get(column: Pick<Attribute, 'id'>): Operand {
    const binding = this.bindings.get(column.id);
    if (typeof binding === 'function') return this.recall(column.id) ?? this.note(column.id, binding());
    const value = binding ?? this.parent?.get(column);
    if (!value) throw internalError(`Column #${column.id} is read where it does not exist`);
    return value;
  }

  /** The value of an earlier computation with this key, if its local is in scope, or else of `compute`. */
  once(key: string, compute: () => Operand): Operand {
    return this.inherited(key) ?? this.note(key, compute());
  }

  private inherited(key: string): Operand | undefined {
    return this.recall(key) ?? (this.variables ? undefined : this.parent?.inherited(key));
  }

  private recall(key: number | string): Operand | undefined {
    const entry = this.known.get(key);
    return entry && this.code.sees(entry.block) ? entry.value : undefined;
  }

  private note(key: number | string, value: Operand): Operand {
    this.known.set(key, { value, block: this.code.block });
    return value;
  }
}
