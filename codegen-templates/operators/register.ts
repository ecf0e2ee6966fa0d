import type { Field, Operand, Table } from '../../compiler/ir/nodes.js';
import type { ProgramBuilder } from '../../compiler/ir/program-builder.js';
import { INDEX } from '../../compiler/ir/types.js';

/** An index, from 0, that lasts from one morsel to the next. */
export class Register {
  private readonly field: Field;

  constructor(
    private readonly code: ProgramBuilder,
    private readonly cell: Table,
    name: string,
  ) {
    this.field = code.field(cell, name, INDEX, code.int(0));
  }

  get(): Operand {
    return this.code.load(this.code.only(this.cell), this.field);
  }

  set(value: Operand): void {
    this.code.store(this.code.only(this.cell), this.field, this.code.assume(value, INDEX));
  }

  /** Moves forward, up to `limit`, over the indexes that pass the test. */
  advance(limit: Operand, passes: (index: Operand) => Operand): void {
    const { code } = this;
    code.while(
      () => code.and(code.compare('lt', this.get(), limit), () => passes(this.get())),
      () => this.set(code.add(this.get(), code.int(1))),
    );
  }
}
