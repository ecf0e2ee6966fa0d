import type { Dictionary } from '../../runtime/columns/batch.js';
import { internalError } from '../../runtime/errors.js';
import type { DataType } from '../../runtime/types/data-type.js';
import { isConstant } from './blocks.js';
import { Builder } from './builder.js';
import type {
  Block,
  Branch,
  Constant,
  Field,
  Helper,
  InputColumn,
  Operand,
  Ordering,
  Pipeline,
  Program,
  Step,
  Table,
} from './nodes.js';
import {
  BOOL,
  COUNT,
  INDEX,
  TEXT,
  type Type,
  borrowed,
  dictionaryOf,
  intType,
  orNull,
  typeOf,
  unite,
} from './types.js';

export interface FieldSpec {
  readonly name: string;
  readonly type: Type;
}

/** What operator templates write with: state, and the pipelines that fill and read it. */
export class ProgramBuilder extends Builder {
  private readonly tables: Table[] = [];
  private readonly parameters: { name: string; type: DataType }[] = [];
  private readonly written = new Set<Field>();
  private readonly globals: Table = { kind: 'cell', name: 'globals', keys: [], fields: [], expectedRows: 1 };
  private readonly perQueryFields = new Map<string, Field>();
  private readonly preamble: Block = [];
  private readonly pipelines: Pipeline[] = [];
  private steps: Step[] = [];
  private prologue: Block = [];

  finish(output: readonly DataType[]): Program {
    const tables = this.globals.fields.length > 0 ? [this.globals, ...this.tables] : this.tables;
    const steps: Step[] = this.preamble.length > 0 ? [{ kind: 'do', body: this.preamble }, ...this.steps] : this.steps;
    return { tables, steps, parameters: this.parameters, output };
  }

  perQuery(key: string, helper: Helper, result: Type, ...args: Constant[]): Operand {
    if (!this.perQueryFields.has(key)) {
      const field = this.field(this.globals, key, orNull(result), this.null(result));
      const compute = (): void =>
        this.store(this.at(this.globals, this.int(0)), field, this.call(helper, result, ...args));
      this.apart(() => this.inside(this.preamble, compute));
      this.perQueryFields.set(key, field);
    }
    const value = this.hoist(() => this.load(this.only(this.globals), this.perQueryFields.get(key)!));
    return result.nullable ? value : this.present(value);
  }

  counter(): Operand {
    const field = this.field(this.globals, 'calls', COUNT, this.int(0));
    const calls = this.load(this.only(this.globals), field);
    this.accumulate(this.only(this.globals), field, this.int(1));
    return calls;
  }

  /** Generates code that sees no local of the code around it. */
  private apart<T>(generate: () => T): T {
    const { open, prologue } = this;
    this.open = [];
    const result = generate();
    Object.assign(this, { open, prologue });
    return result;
  }

  private standalone(generate: () => Operand): Branch {
    const body: Block = [];
    return { body, result: this.apart(() => this.inside((this.prologue = body), generate)) };
  }

  /** A pipeline that starts inside another one runs before it. */
  private pipeline(source: Pipeline['source'], generate: (row: Operand) => void, bounds?: Pipeline['bounds']): void {
    const pipeline: Pipeline = {
      kind: 'pipeline',
      source,
      bounds,
      row: { name: 'row', type: INDEX },
      prologue: [],
      body: [],
    };
    this.apart(() => {
      this.prologue = pipeline.prologue;
      this.open.push(pipeline.prologue, pipeline.body);
      generate({ kind: 'use', type: INDEX, local: pipeline.row });
    });
    this.steps.push(pipeline);
    this.pipelines.push(pipeline);
  }

  /** Stands for the pipeline being generated. Once that is finished, `stageOf` gives its number, from 1. */
  get stage(): object {
    return this.prologue;
  }

  /** Adds to the start of each morsel of every pipeline so far. */
  beginEachStage(generate: (stage: number) => void): void {
    this.pipelines.forEach(({ prologue }, index) => this.apart(() => this.inside(prologue, () => generate(index + 1))));
  }

  stageOf(stage: object): number {
    return this.pipelines.findIndex(({ prologue }) => prologue === stage) + 1;
  }

  /** A pipeline over the batches of an input. */
  scan(
    input: number,
    columns: readonly InputColumn[],
    bounds: Pipeline['bounds'],
    generate: (row: Operand) => void,
  ): void {
    this.pipeline({ input, columns }, generate, bounds);
  }

  /** A pipeline over the numbers from 0. */
  times(count: () => Operand, generate: (row: Operand) => void): void {
    this.pipeline({ rows: this.standalone(count) }, generate);
  }

  /** A pipeline over the rows of a table. */
  each(table: Table, generate: (record: Operand, index: Operand) => void): void {
    this.times(
      () => this.size(table),
      (index) => generate(this.at(table, index), index),
    );
  }

  /** Lets threads each fill a copy of the table. `generate` folds a row of a copy into the table, once all its writers are known. */
  mergeable(table: Table, generate: (record: Operand) => void): void {
    const twin: Table = { ...table, kind: table.kind === 'cell' ? 'cell' : 'buffer', name: `${table.name} twin` };
    this.tables.push(twin);
    this.each(twin, generate);
    this.steps.pop();
    table.merge = { twin, pipeline: this.pipelines.pop()! };
  }

  /** Code that runs once, between pipelines. */
  once(generate: () => void): void {
    const body: Block = [];
    this.apart(() => this.inside((this.prologue = body), generate));
    this.steps.push({ kind: 'do', body });
  }

  /** Repeats whole pipelines. Tables that are made inside start empty each time. */
  repeatWhile(condition: () => Operand, generate: () => void): void {
    const [outer, known] = [this.steps, this.tables.length];
    const steps: Step[] = (this.steps = []);
    generate();
    this.once(() => this.tables.slice(known).forEach((table) => this.clear(table)));
    this.steps = outer;
    outer.push({ kind: 'repeat', condition: this.standalone(condition), steps });
  }

  /** Generates code at the start of each morsel of this pipeline. It must use no local of the loop. */
  hoist<T>(generate: () => T): T {
    const { prologue } = this;
    return this.apart(() => this.inside(prologue, generate));
  }

  perform(helper: Helper, ...args: Operand[]): void {
    this.write({ op: 'perform', helper, args });
  }

  /** A number that is equal for equal keys. The targets need not agree on it. */
  hash(keys: readonly Operand[]): Operand {
    return this.bind(intType(0, 2 ** 30 - 1), { op: 'hash', args: keys });
  }

  stop(): void {
    this.write({ op: 'stop', args: [] });
  }

  output(values: readonly Operand[]): void {
    this.write({ op: 'output', args: values });
  }

  column(column: InputColumn, row: Operand, stable: boolean): Operand {
    const { range, dictionary, hasNulls } = column.encoding;
    const known: Type = range ? intType(...range) : dictionary ? { kind: 'string', dictionary } : typeOf(column.type);
    const type = hasNulls ? orNull(known) : known;
    return this.bind(stable ? type : borrowed(type), { op: 'column', column, args: [row] }, column.name);
  }

  /** The place of a string in the dictionary that its type names. */
  code(value: Operand): Operand {
    return this.bind(intType(0, dictionaryOf(value.type)!.size), { op: 'code', args: [value] });
  }

  /** The string at a place in a dictionary. */
  entry(dictionary: Dictionary, code: Operand): Operand {
    return { ...this.bind({ kind: 'string', dictionary }, { op: 'entry', args: [code] }), type: TEXT };
  }

  parameter(name: string, type: DataType): Operand {
    let index = this.parameters.findIndex((parameter) => parameter.name === name);
    if (index < 0) index = this.parameters.push({ name, type }) - 1;
    return this.hoist(() => this.bind(typeOf(type, true), { op: 'parameter', index, args: [] }, name));
  }

  /** The types given stand only until something is written. */
  table(
    kind: Table['kind'],
    name: string,
    keys: readonly FieldSpec[],
    fields: readonly FieldSpec[],
    expectedRows = 0,
  ): Table {
    const copy = (specs: readonly FieldSpec[]): Field[] => specs.map((spec) => ({ ...spec }));
    const table = { kind, name, keys: copy(keys), fields: copy(fields), expectedRows };
    this.tables.push(table);
    return table;
  }

  /** Adds a field that changes. `type` must cover every value that is stored in it. */
  field(table: Table, name: string, type: Type, initial: Constant): Field {
    const field = { name, type, initial };
    table.fields.push(field);
    return field;
  }

  /** Stops a field's type from following what is written, for a table that is read before its last writer is known. */
  settle(table: Table): void {
    for (const field of [...table.keys, ...table.fields.filter(({ initial }) => !initial)]) {
      field.type = orNull(field.type);
      this.written.add(field);
    }
  }

  private widen(fields: readonly Field[], values: readonly Operand[]): void {
    fields.forEach((field, index) => {
      const type = { ...values[index].type, borrowed: false };
      if (!this.written.has(field)) field.type = type;
      else field.type = isConstant(values[index], null) ? orNull(field.type) : unite(field.type, type);
      this.written.add(field);
    });
  }

  /** Adds a row: its keys, then the fields that have no initial value. */
  append(table: Table, values: readonly Operand[]): void {
    this.widen([...table.keys, ...table.fields.filter((field) => !field.initial)], values);
    this.write({ op: 'append', table, args: values });
  }

  /** The row with these keys, which is added if it is new. `values` fill a new row's fields as in `append`. */
  group(table: Table, values: readonly Operand[]): Operand {
    if (table.kind === 'cell') return this.only(table);
    this.widen([...table.keys, ...table.fields.filter((field) => !field.initial)], values);
    return this.bind({ kind: 'record', table }, { op: 'group', table, args: values }, 'group');
  }

  only(cell: Table): Operand {
    return this.at(cell, this.int(0));
  }

  size(table: Table): Operand {
    return table.kind === 'cell' ? this.int(1) : this.bind(INDEX, { op: 'size', table, args: [] });
  }

  at(table: Table, index: Operand): Operand {
    return this.bind({ kind: 'record', table }, { op: 'at', table, args: [index] }, 'record');
  }

  /** Ends the filling of a join table. It may reorder the rows, but those of one key match in the order they came. */
  seal(table: Table): void {
    this.write({ op: 'seal', table, args: [] });
  }

  /** False only if no row has these keys. It is much cheaper than a search. */
  mayMatch(table: Table, keys: readonly Operand[]): Operand {
    return this.bind(BOOL, { op: 'mayMatch', table, args: keys });
  }

  /** The first row with these keys, or NULL. */
  firstMatch(table: Table, keys: readonly Operand[]): Operand {
    return this.bind({ kind: 'record', table, nullable: true }, { op: 'firstMatch', table, args: keys });
  }

  nextMatch(table: Table, record: Operand, keys: readonly Operand[]): Operand {
    return this.bind({ kind: 'record', table, nullable: true }, { op: 'nextMatch', table, args: [record, ...keys] });
  }

  /** Sorts a buffer, keeping ties in order, and drops all but the first `limit` rows. */
  sort(table: Table, order: readonly Ordering[], limit = Infinity): void {
    this.write({ op: 'sort', table, order, limit, args: [] });
  }

  clear(table: Table): void {
    this.write({ op: 'clear', table, args: [] });
  }

  load(record: Operand, field: Field): Operand {
    return this.bind(field.type, { op: 'load', field, args: [record] }, field.name);
  }

  store(record: Operand, field: Field, value: Operand): void {
    if (!field.initial) throw internalError(`The field ${field.name} does not change`);
    this.write({ op: 'store', field, args: [record, value] });
  }

  /** Adds to a numeric field that is never NULL. */
  accumulate(record: Operand, field: Field, value: Operand): void {
    this.write({ op: 'accumulate', field, args: [record, value] });
  }
}
