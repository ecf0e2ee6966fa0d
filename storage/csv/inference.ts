/** The types of columns, from all their cells. */
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  type DataType,
  INT,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
  decimalType,
} from '../../runtime/types/data-type.js';
import { sharedEngine } from '../../runtime/wasm/engine.js';
import { Arena } from '../../runtime/wasm/memory.js';
import { type PlainBlock, dataBlocks } from './blocks.js';
import type { CsvFile } from './file.js';
import { type Parser, parserOf } from './parsers.js';
import { cellText } from './vectors.js';

/** The kernel's shapes of cells, such as that of all numbers like `12.50`, are below this. */
const SHAPES = 4096;

export interface Observer {
  /** Whether the column is text, whatever follows. */
  readonly settled: boolean;
  /** Says whether other cells of this one's shape need only be counted, through `repeat`. */
  observe(text: string, line: number, file: CsvFile): boolean;
  repeat?(count: number): void;
}

/** `known` has a byte for each shape, which is set once the observer has learned all that it can from it. */
function observeBlock(block: PlainBlock, place: number, observer: Observer, known: number, file: CsvFile): void {
  const { engine } = block.arena;
  const { kernels } = engine;
  const cells = block.cells(place);
  for (let from = 0; !observer.settled;) {
    const row = kernels.skipKnownCells(cells.data, from, block.length, known);
    observer.repeat?.(row - from - (cells.nulls && kernels.countNulls(cells.nulls + from, row - from)));
    if (row === block.length) return;
    if (observer.observe(cellText(engine, cells, row), block.firstLine + row, file)) {
      const shape = kernels.shapeOfCell(engine.view.getBigInt64(cells.data + 8 * row, true));
      engine.bytes[known + shape] = Number(shape !== 0);
    }
    from = row + 1;
  }
}

/** Shows the cells that are not NULL to the observer of their column, and counts the records. */
export async function observeAll(
  files: readonly CsvFile[],
  observers: readonly Observer[],
  nullValue: string,
): Promise<number> {
  const request = { width: observers.length, places: [...observers.keys()], nullValue };
  const arena = new Arena(sharedEngine());
  let rows = 0;
  try {
    const known = arena.take(SHAPES * observers.length);
    arena.engine.bytes.fill(0, known, known + SHAPES * observers.length);
    for (const file of files) {
      for await (const block of dataBlocks(file, request)) {
        rows += block.length;
        observers.forEach((observer, at) => {
          if (observer.settled) return;
          if (!Array.isArray(block)) return observeBlock(block, at, observer, known + SHAPES * at, file);
          for (const { cells, line } of block) {
            const cell = cells[at] ?? nullValue;
            if (cell !== nullValue) observer.observe(cell, line, file);
          }
        });
      }
    }
    return rows;
  } finally {
    arena.release();
  }
}

/** Spark's `inferSchema`: the first type that reads every cell. */
export class SparkInference implements Observer {
  private candidates: { type: DataType; parse: Parser }[];
  private digits = 0;
  private seen = false;

  constructor(timeZone: string) {
    const types = [INT, BIGINT, decimalType(MAX_PRECISION, 0), DOUBLE, DATE, TIMESTAMP, BOOLEAN];
    this.candidates = types.map((type) => {
      const parse = parserOf(type, timeZone);
      const form =
        type.kind === 'decimal'
          ? /^[+-]?\d+$/
          : type === DATE
            ? /^\d{4}-\d\d-\d\d$/
            : type === TIMESTAMP
              ? /\d[-:]/
              : undefined;
      return { type, parse: form ? (text) => (form.test(text) ? parse(text) : null) : parse };
    });
  }

  get settled(): boolean {
    return this.candidates.length === 0;
  }

  observe(text: string): boolean {
    const [first] = this.candidates;
    if (!first) return true;
    this.digits = Math.max(this.digits, text.length - Number(text[0] === '-' || text[0] === '+'));
    // What a type reads, the wider ones after it read too, so only a failure needs a look at the others.
    if (this.seen && first.parse(text) !== null) return true;
    this.seen = true;
    this.candidates = this.candidates.filter(({ parse }) => parse(text) !== null);
    return true;
  }

  get type(): DataType {
    const type = this.seen ? (this.candidates.at(0)?.type ?? STRING) : STRING;
    return type.kind === 'decimal' ? decimalType(Math.min(this.digits, MAX_PRECISION), 0) : type;
  }
}
